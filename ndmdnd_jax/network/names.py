"""What counts as a node's name, and as a missing one."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Mask = NDArray[np.bool_]


# Past this, neighbouring integers share one float.
_EXACT_FLOAT = 2**53


def is_missing(names: pd.Series) -> Mask:
    if isinstance(names.dtype, pd.StringDtype):
        text = pa.array(names)
        blank = pc.or_(pc.equal(pc.binary_length(text), 0), pc.utf8_is_space(text))
        return np.array(blank.fill_null(True), bool)
    if isinstance(names.dtype, pd.CategoricalDtype):
        # A missing value has the code -1, which picks the last entry.
        return np.append(is_missing(names.cat.categories.to_series()), True)[names.cat.codes]
    missing = names.isna().to_numpy(bool)
    if pd.api.types.is_numeric_dtype(names):
        return missing
    return missing | np.array([isinstance(name, str) and not name.strip() for name in names], bool)


def as_text(names: pd.Index) -> pd.Index:
    if isinstance(names.dtype, pd.StringDtype):
        return names.astype(str)
    return pd.Index([str(plain_name(name)) for name in names], dtype=str)


def spells_integer(name: object) -> bool:
    text = str(plain_name(name))
    return text.removeprefix("-").isdecimal() and len(text) < 19 and str(int(text)) == text


def plain_name(name: Any) -> Any:
    """Whole floats are integers: one missing value makes pandas hold a column of ids as floats."""
    if isinstance(name, bool | np.bool_):
        return bool(name)
    if isinstance(name, bytes):
        return name.decode(errors="backslashreplace")
    if isinstance(name, float | np.floating) and float(name).is_integer():
        return int(name) if -_EXACT_FLOAT < float(name) < _EXACT_FLOAT else name
    return int(name) if isinstance(name, Integral) else name
