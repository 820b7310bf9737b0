"""Weights as people write them: "12.5%", "$1,200", "1.234,5"."""

import re
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted

Floats = NDArray[np.float64]

_SPACE = "[ \t\u00a0\u2009\u202f]"
_UNIT = "(?:[A-Z]{0,2}[$€£¥₹₩₽₺¢%]|USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|INR|IDR|SEK|NOK|DKK|Rp|kr|zł)"

# Patterns that Python and Arrow read alike, and what to put in their place.
_TIDYING = (
    ("\u2212", "-"),
    (rf"^{_SPACE}*\((.*)\){_SPACE}*$", r"-\1"),
    (f"^{_SPACE}*([-+]?){_SPACE}*{_UNIT}?{_SPACE}*", r"\1"),
    (f"{_SPACE}*{_UNIT}?{_SPACE}*$", ""),
    (f"(?:{_SPACE}|['\u2019])([0-9]{{3}})", r"\1"),
)
# Full-width characters, and the digits of Arabic, Persian, Devanagari and Thai.
_TO_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: ord(" ")}
_TO_ASCII |= {zero + n: ord("0") + n for zero in (0x660, 0x6F0, 0x966, 0xE50) for n in range(10)}
_TO_ASCII |= {0x66A: ord("%"), 0x66B: ord("."), 0x66C: ord(",")}
_OTHER_MARK = {".": ",", ",": "."}


def _number_pattern(decimal: str) -> str:
    group = f"[{_OTHER_MARK[decimal]}]"
    # Groups of three, or India's groups of two before the last three.
    groups = f"[0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}"
    whole = f"(?:[0-9]+|[1-9](?:{groups}))"
    return f"^[-+]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?$"


_NUMBER = re.compile("|".join(map(_number_pattern, _OTHER_MARK)))
_DIGIT = re.compile(r"\d")


def is_number(value: object) -> bool:
    if not isinstance(value, str):
        return isinstance(value, Real | Decimal)
    if len(value) > 100 or not _DIGIT.search(value):
        return False
    value = value.translate(_TO_ASCII)
    for pattern, replacement in _TIDYING:
        value = re.sub(pattern, replacement, value)
    return bool(_NUMBER.match(value))


def to_floats(values: pd.Series, request: Request) -> Floats:
    """The values as floats, with NaN for each one that cannot be read."""
    if isinstance(values.dtype, pd.StringDtype):
        return _parse(pa.array(values.astype(TEXT).fillna("")), request)
    if values.dtype.kind in "biuf":
        return values.to_numpy(np.float64, na_value=np.nan)
    objects = values.to_numpy(object)
    result = np.array([_to_float(value) for value in objects], np.float64)
    is_text = np.array([isinstance(value, str) for value in objects], bool)
    result[is_text] = _parse(pa.array(objects[is_text], pa.string()), request)
    return result


def rough_floats(values: pd.Series) -> Floats:
    """The values as floats, good enough to tell what a column holds. It never refuses."""
    try:
        return to_floats(values, Request())
    except InputError:
        return to_floats(values, Request(decimal="."))


def _to_float(value: object) -> float:
    try:
        return float(value) if isinstance(value, Real | Decimal | np.bool_) else np.nan
    except OverflowError:
        return np.inf


def _parse(written: pa.Array, request: Request) -> Floats:
    # Semicolons are the mark of a country where 1.200 may be twelve hundred.
    if request.decimal == "." or (request.decimal is None and request.separator != ";"):
        try:
            return np.asarray(pc.cast(written, pa.float64()))
        except pa.ArrowInvalid:
            pass
    distinct = pc.unique(written)
    return _parse_distinct(distinct, request)[np.asarray(pc.index_in(written, distinct))]


def _parse_distinct(written: pa.Array, request: Request) -> Floats:
    tidy = written
    if not pc.all(pc.match_substring_regex(written, "^[0-9.,]*$")).as_py():
        if not pc.all(pc.string_is_ascii(tidy)).as_py():
            tidy = pa.array([text.translate(_TO_ASCII) for text in tidy.to_pylist()], tidy.type)
        for pattern, replacement in _TIDYING:
            tidy = pc.replace_substring_regex(tidy, pattern, replacement, max_replacements=8)
    if request.decimal:
        return _read_with(tidy, request.decimal)
    point, comma = _read_with(tidy, "."), _read_with(tidy, ",")
    by_point, by_comma = ~np.isnan(point), ~np.isnan(comma)
    two_ways = by_point & by_comma & (point != comma)
    shows_point, shows_comma = (by_point & ~by_comma).any(), (by_comma & ~by_point).any()
    if two_ways.any() and shows_point == shows_comma:
        first = int(two_ways.argmax())
        example = written[first].as_py()
        if shows_point or (request.separator == ";" and "$" not in example):
            raise InputError(
                f"The weight {quoted(example)} could be {point[first]:g} or {comma[first]:g}. "
                "Give the decimal mark with decimal='.' or ',' (--decimal)."
            )
        request.note(
            f"Read the weight {quoted(example)} as {point[first]:g}. "
            "If the decimal mark is a comma, use decimal=',' (--decimal ,)."
        )
    return np.where(by_comma & (~by_point | shows_comma), comma, point)


def _read_with(tidy: pa.Array, decimal: str) -> Floats:
    valid = pc.if_else(pc.match_substring_regex(tidy, _number_pattern(decimal)), tidy, "nan")
    digits = pc.replace_substring(valid, _OTHER_MARK[decimal], "")
    return np.asarray(pc.cast(pc.replace_substring(digits, ",", "."), pa.float64()))
