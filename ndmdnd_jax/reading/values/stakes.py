"""Stakes that are not plain numbers: "<0.01", ">50", "25-50%", "n.a." and Orbis's codes."""

import re
from unicodedata import normalize

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import Mask
from ndmdnd_jax.reading.values.numerals import Floats, is_number, to_floats

# "More than half" must count as a majority, so it is half and the least step that registers show.
_STEP = 0.01

# Wholly, majority and jointly owned, half plus one share, and negligible.
_CODES = {"WO": 100, "MO": 50 + _STEP, "JO": 50, "CQP1": 50 + _STEP, "NG": _STEP}
_CODES |= {"WHOLLY OWNED": 100, "WHOLLY-OWNED": 100, "MAJORITY": 50 + _STEP}
_CODES |= dict.fromkeys(["FC", "GP", "BR", "AN", "VE", "FME", "ADV", "REG", "T", "CTP"], np.nan)
_UNKNOWN = re.compile(
    r"[-\u2010-\u2015\u2212?*.x]{1,4}|#?n[./ ]{0,2}[acdms]\.?|k\. ?a\.?|s[./]d\.?|nan|null|none"
    r"|unknown|undisclosed|not (?:available|disclosed|known|reported)|minority|negligible"
    r"|tb[acd]|confidential|withheld|#(?:div/0|value|ref|num)!"
    r"|unbekannt|inconnu|desconocido|н[./]д\.?|不详|不明|未知|未披露",
    re.IGNORECASE,
)
_FORMS = {
    "above": r"(?:>|more than|over|above|über|plus de|más de) ?(.+?)(?: ?(?:but|and|[<≤]).*\d%?)?"
    r"|(.+?) ?(?:\+(?: ?(?:1|one) share)?|超)",
    "below": r"(?:<=?|≤|less than|under|below|up to|unter|moins de|menos de) ?(.+)"
    r"|(.+?)(?:以下|未満)",
    "from": r"(?:>=|≥|~|≈|±|\+/-|ca?\.|circa|about|approx\.?|at least) ?(.+)"
    r"|(.+?) ?(?:[*†]+|\(\w\)|\[\w\]|or more|以上|pct\.?|per ?cent)",
    "range": r"(?:between )?(.+?) ?(?:[-\u2013~]|to|and|bis|à) ?[<\d][\d., ]*%?",
    # The bands of the United Kingdom's register of persons with significant control.
    "band": r"(?:ownership-of-shares|voting-rights)-(\d+)-to-\d+-percent[-a-z]*",
}
_LONGEST = 80


def is_stake(cell: object) -> bool:
    """Whether a cell that is no number still stands for a stake."""
    return isinstance(cell, str) and _reading(cell) is not None


def says_unknown(cell: object) -> bool:
    return isinstance(cell, str) and bool(_UNKNOWN.fullmatch(cell.strip()))


def read_stakes(cells: pd.Series, request: Request) -> tuple[Floats, Mask]:
    """Each cell's size, NaN if it tells none, and whether the cell is a stake at all.

    A lower bound or a range counts as the least that it allows. An upper bound counts only if it
    is at most 1, since it is then close to the truth.
    """
    codes, distinct = pd.factorize(cells.astype(str))
    readings = [_reading(cell) for cell in distinct]
    kinds = np.array([reading[0] if reading else "" for reading in readings], str)
    numbers = pd.Series([reading[1] if reading else None for reading in readings], dtype=object)
    size = to_floats(numbers, request)
    size = np.where(np.isin(kinds, ["above", "band"]), size + _STEP * (size < 100), size)
    size[((kinds == "below") & (size > 1)) | (size <= 0)] = np.nan
    return np.append(size, np.nan)[codes], np.append(kinds != "", False)[codes]


def leeway_of_stakes(cells: pd.Series, size: Floats, request: Request) -> Floats:
    """How much more than its `size` each cell allows. An unknown size counts as 0."""
    codes, distinct = pd.factorize(cells.astype(str))
    most = to_floats(pd.Series(list(map(_upper_bound, distinct)), dtype=object), request)
    most = np.append(np.nan_to_num(most, nan=np.inf), np.inf)[codes]
    return np.maximum(most - np.nan_to_num(size), 0)


def _upper_bound(cell: str) -> str | float:
    """NaN if there is none, and 0 for a cell that tells one size."""
    kind, number = _reading(cell) or ("code", np.nan)
    numbers = re.findall(r"\d+(?:[.,]\d+)?", normalize("NFKC", cell.translate(_RAISED)))
    if (
        kind in ("range", "band", "above")
        and len(numbers) > 1
        and "share" not in cell.replace("shares", "")
    ):
        return str(numbers[-1])
    is_open = (
        kind == "above" or re.search(r"(?i)>=|≥|least|or more|以上|^M", cell) or pd.isna(number)
    )
    return number if kind == "below" else np.nan if is_open else 0


def _reading(cell: str) -> tuple[str, str | float] | None:
    text = normalize("NFKC", cell.translate(_RAISED)).strip()
    if len(text) > _LONGEST:
        return None
    if text.upper() in _CODES or says_unknown(text):
        return "code", _CODES.get(text.upper(), np.nan)
    for kind, form in _FORMS.items():
        found = re.fullmatch(form, text, re.IGNORECASE)
        if found and is_number(number := found[found.lastindex or 1]):
            return kind, number
    return None


# A raised digit marks a footnote, and must not become a digit of the number.
_RAISED = str.maketrans(dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹", "*"))
