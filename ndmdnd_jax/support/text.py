"""Names and numbers, written short for a table or a caption."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

_MOST_JOINED = 5
_LEGAL_FORM = re.compile(
    r"(,? (Inc|Corp|Corporation|((Private|Pte|Pty)\.? )?(Ltd|Limited)|LLC|LLP|L\.?P|PLC|GmbH"
    r"|Tbk|PT|\( ?Persero ?\)|\(The\))\.?)+$|^(Perusahaan Perseroan |\(Persero\) |PT[. ] ?(?=\w))+"
    r"|(股份|責任|责任)?有限(責任|责任)?公司$|^(株式会社|주식회사) ?| ?(株式会社|주식회사)$",
    re.IGNORECASE,
)


def shortened(name: object, most: int) -> str:
    """A name on one line of at most `most` characters."""
    text = " ".join("".join(c if c.isprintable() else " " for c in str(name)).split())
    if len(text) <= most:
        return text
    # Names in a series differ only in a last number or letter, so that stays.
    serial = re.search(r"\d+\W?$| [^\W\d]$", text[-(most // 2) :])
    tail = serial[0] if serial else ""
    head = text[: most - len(tail)]
    whole_words = head.rpartition(" ")[0]
    head = whole_words if len(whole_words) >= most // 2 else head[:-1]
    return f"{head.rstrip(' ,.(&')}…{tail}"


def told_apart(name: object, most: int, others: Iterable[object]) -> str:
    """Shortened, but with the word that best tells it from the `others` that begin alike."""
    whole, short = shortened(name, 10 * most), shortened(name, most)
    if short == whole:
        return short
    head = short.rpartition("…")[0]
    rivals = [text.split() for text in map(str, others) if head in text and whole not in text]
    lost = whole[len(head) :].split()
    lacking = [sum(word not in rival for rival in rivals) for word in lost]
    if not any(lacking):
        return short
    word = lost[lacking.index(max(lacking))]
    room = max(most - len(word) - 2, most // 2)
    head = shortened(whole[: whole.rindex(word)] + "…" * most, room).rstrip("… ")
    return f"{head}… {word}" + "…" * (not whole.endswith(word))


def nickname(name: object, most: int, others: Iterable[object] = ()) -> str:
    """`told_apart`, and without a company's legal form, which tells nothing in a caption."""
    text = shortened(name, 10 * most)
    return told_apart(_LEGAL_FORM.sub("", text) or text, most, others)


def percent(share: float) -> str:
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.995 <= share < 0.99999:
        return ">99%"
    return f"{share:.1%}" if 0 < share < 0.0095 else f"{share:.0%}"


def figure(value: float) -> str:
    """A number of any size, in a few characters."""
    if not np.isfinite(value):
        return "n/a" if np.isnan(value) else "infinite"
    if 1e6 <= abs(value) < 1e15:
        power = int(np.log10(abs(value))) // 3
        return f"{value / 1000**power:.2f} {('million', 'billion', 'trillion')[power - 2]}"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"


def in_full(value: float) -> str:
    """A number to ten digits, but a large amount with all its digits and no exponent."""
    return f"{value:,.0f}" if 1e9 <= abs(value) < 1e18 else f"{value:,.10g}"


def times(factor: float) -> str:
    """A ratio to two digits, such as "1,200 times" or "0.03 times"."""
    return f"{figure(float(f'{factor:.2g}')) if factor >= 0.001 else 'under 0.001'} times"


def weight_in(weight: float, unit: str | None, rough: bool = False) -> str:
    """An edge's weight, with a percent sign if it is a stake. `rough` keeps two digits."""
    if np.isnan(weight):
        return "unknown"
    weight *= 100 if unit == "fraction" else 1
    text = figure(float(f"{weight:.2g}") if rough else weight)
    if rough:
        text = re.sub(r"\.?0+ ", " ", text)
    return f"{text}%" if unit in ("percent", "fraction") else text


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def quoted(value: object) -> str:
    """A value from the input, made short and safe for a one-line message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def joined_names(members: list[Any]) -> Any:
    """One name for several that act as one, such as "A + B"."""
    if len(members) == 1:
        return members[0]
    names = sorted(map(str, members))
    rest = [f"{len(names) - _MOST_JOINED:,} more"] if len(names) > _MOST_JOINED else []
    return " + ".join(names[:_MOST_JOINED] + rest)


def listed(values: Iterable[object], most: int = 30) -> str:
    values = list(values)
    rest = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(quoted, values[:most])) + rest
