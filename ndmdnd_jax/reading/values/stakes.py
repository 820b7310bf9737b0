"""Sizes that are not plain numbers: "<0.01", ">50", "25-50%", "68.01M", "n.a." and codes."""

import re
from typing import NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd

from ndmdnd_jax.network.facts import JUST_UNDER
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import Mask
from ndmdnd_jax.reading.values.numerals import Floats, is_number, to_floats

# "More than half" must weigh more than half, so it gains the least step that registers show.
_STEP = 0.01
# Wholly, majority and jointly owned, half plus one share, and negligible.
_CODES = {"WO": "~100", "MO": ">50", "JO": "~50", "CQP1": ">50", "NG": "<=0.01"}
_CODES |= {"WHOLLY OWNED": "~100", "WHOLLY-OWNED": "~100", "MAJORITY": ">50"}
_CODES |= dict.fromkeys(["FC", "GP", "BR", "AN", "VE", "FME", "ADV", "REG", "T", "CTP"], "?")
_UNKNOWN = re.compile(
    r"[-\u2010-\u2015\u2212?*.x]{1,4}|#?n[./ ]{0,2}[acdms]\.?|k\. ?a\.?|s[./]d\.?|nan|null|none"
    r"|unknown|undisclosed|not (?:available|disclosed|known|reported)|minority|negligible"
    r"|tb[acd]|confidential|withheld|#(?:div/0|value|ref|num)!"
    r"|unbekannt|inconnu|desconocido|н[./]д\.?|不详|不明|未知|未披露",
    re.IGNORECASE,
)
_SCALES = {
    "k|thousand": 1e3,
    "万|萬": 1e4,
    "lakh": 1e5,
    "m|mn|mm|mio|million": 1e6,
    "cr|crore": 1e7,
}
_SCALES |= {"亿|億": 1e8, "b|bn|billion": 1e9, "t|tn|trillion": 1e12}
_HIGH = r"(?P<high>\d+(?:[.,]\d+)?) ?%?"
# Each form has the number `exact`, or the ends of a range: `low` or the open `above`, and `high`.
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        r"(?:>|more than|over|above|über|plus de|más de) ?(?P<above>.+?)"
        rf"(?: ?(?:but|and|[<≤]).*?{_HIGH})?",
        r"(?P<above>.+?) ?(?:\+(?: ?(?:1|one) share)?|超)",
        r"(?:<=?|≤|less than|under|below|up to|unter|moins de|menos de) ?(?P<high>.+)",
        r"(?P<high>.+?)(?:以下|未満)",
        r"(?:>=|≥|at least) ?(?P<low>.+)",
        r"(?P<low>.+?) ?(?:or more|以上)",
        r"(?:~|≈|±|\+/-|ca?\.|circa|about|approx\.?) ?(?P<exact>.+)",
        r"(?P<exact>.+?) ?(?:[*†]+|\(\w\)|\[\w\]|pct\.?|per ?cent)",
        rf"(?P<exact>.*\d) ?(?P<scale>{'|'.join(_SCALES)})",
        rf"(?:between )?(?P<low>.+?) ?(?:[-\u2013~]|to|and|bis|à) ?<? ?{_HIGH}",
        # The bands of the United Kingdom's register of persons with significant control.
        r"(?:ownership-of-shares|voting-rights)-(?P<above>\d+)-to-(?P<high>\d+)-percent[-a-z]*",
    )
]
_STOPS_SHORT = re.compile(r"(?i)<(?!=)|less than|under|below|unter|moins de|menos de|未満")
_LONGEST = 80
# A raised digit marks a footnote, and must not become a digit of the number.
_RAISED = str.maketrans(dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹", "*"))


class Sizes(NamedTuple):
    """The ends are as in `Facts`."""

    weight: Floats
    least: Floats
    most: Floats


def is_stake(cell: object) -> bool:
    """Whether a cell that is no number still stands for a size."""
    return isinstance(cell, str) and _parts(cell) is not None


def says_unknown(cell: object) -> bool:
    return isinstance(cell, str) and bool(_UNKNOWN.fullmatch(cell.strip()))


def read_stakes(cells: pd.Series, request: Request) -> tuple[Sizes, Mask]:
    """Each cell's size, and whether it is one at all.

    The weight of a range is the least that it allows. An upper bound is the weight only if it is at
    most 1, since it is then close to the truth. Otherwise the weight is NaN.
    """
    codes, distinct = pd.factorize(cells.astype(str))
    found = [*map(_parts, distinct), None]  # the last is for a missing cell
    exact, low, above, high, scale = (
        to_floats(pd.Series([(each or {}).get(name) for each in found], dtype=object), request)
        for name in ("exact", "low", "above", "high", "scale")
    )
    exact = np.where(np.isnan(scale), exact, (exact * scale).round(3))
    least = np.fmax.reduce([exact, low, above])
    weight = np.where(np.isnan(least) & (high <= 1), high, least + _STEP * (above < 100))
    weight[weight <= 0] = np.nan
    least = np.nan_to_num(least).clip(0)
    high = high * [JUST_UNDER if _STOPS_SHORT.search(cell) else 1 for cell in [*distinct, ""]]
    most = np.maximum(np.nan_to_num(np.fmax(exact, high), nan=np.inf), least)
    is_size = np.array([each is not None for each in found])
    return Sizes(weight[codes], least[codes], most[codes]), is_size[codes]


def _parts(cell: str) -> dict[str, str | float] | None:
    """The cell's numbers as written, by the names in `_FORMS`. An unknown size has none."""
    text = normalize("NFKC", cell.translate(_RAISED)).strip()
    text = _CODES.get(text.upper(), text)
    if says_unknown(text):
        return {}
    for form in _FORMS if len(text) <= _LONGEST else ():
        if found := form.fullmatch(text):
            parts = {name: part for name, part in found.groupdict().items() if part}
            suffix = parts.pop("scale", "").lower()
            if all(map(is_number, parts.values())):
                scales = (by for words, by in _SCALES.items() if suffix in words.split("|"))
                return {**parts, "scale": next(scales, np.nan)}
    return None
