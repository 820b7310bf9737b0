import pytest

from ndmdnd_jax.support import text


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Vanguard Group, Inc. (The)", "Vanguard Group"),
        ("Wellington Management Company", "Wellington…"),
        ("Strategic Income Fund 2031", "Strategic…2031"),
        ("Strategic Income Fund Class B", "Strategic… B"),
        ("two\nlines\0", "two lines"),
        ("x" * 99, "x" * 15 + "…"),
        ("Limited", "Limited"),
        (7, "7"),
    ],
)
def test_a_caption_keeps_what_tells_names_apart(name, expected):
    assert text.nickname(name, 16) == expected


def test_numbers_are_short_and_never_round_to_nothing():
    shares = [0, 1e-9, 0.0042, 0.126, 0.997, 1]
    assert list(map(text.percent, shares)) == ["0%", "<0.1%", "0.4%", "13%", ">99%", "100%"]
    values = [0.01, 7.864, -40299.4, 1.6e11, 1e300, float("nan")]
    written = ["0.01", "7.86", "-40,299", "160.00 billion", "1e+300", "n/a"]
    assert list(map(text.figure, values)) == written
