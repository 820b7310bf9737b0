import numpy as np
import pandas as pd
import pytest

from ndmdnd_jax import InputError
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.values.numerals import is_number, to_floats


def parse(*values, **options):
    return to_floats(pd.Series(values), Request(**options)).tolist()


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12.5%", 12.5),
        ("12,5 %", 12.5),
        ("$1,200", 1200),
        ("US$ 1,200.50", 1200.5),
        ("1.234,5 €", 1234.5),
        ("1.200.000", 1200000),
        ("1\u202f200\u00a0000", 1200000),
        ("1'200", 1200),
        ("12,34,567", 1234567),
        ("0,125", 0.125),
        ("1,5E-3", 0.0015),
        (" +.5 ", 0.5),
        ("(12)", -12),
        ("\u22123", -3),
    ],
)
def test_numbers_as_people_write_them(text, value):
    assert parse(text) == [value]
    assert is_number(text)


@pytest.mark.parametrize("text", ["", "n/a", "1.2.3", "1,2,3", "12 3", "5M", "<5", "1-2", "0x10"])
def test_nothing_is_made_of_other_text(text):
    assert np.isnan(parse(text)).all()
    assert not is_number(text)


def test_the_column_settles_an_ambiguous_mark():
    assert parse("1,200", "2,5") == [1.2, 2.5]
    assert parse("1,200", "2.5") == [1200, 2.5]
    assert parse("1.200", "2,5") == [1200, 2.5]


@pytest.mark.parametrize(
    ("values", "separator"),
    [(["1,200", "3"], ";"), (["1.200"], ";"), (["1,200", "2,5", "2.5"], ",")],
)
def test_an_unsettled_mark_needs_the_option(values, separator):
    with pytest.raises(InputError, match="--decimal"):
        parse(*values, separator=separator)
    by_mark = {parse(*values, separator=separator, decimal=mark)[0] for mark in ".,"}
    assert by_mark == {1.2, 1200}
