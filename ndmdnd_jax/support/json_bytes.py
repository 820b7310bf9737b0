"""JSON as an array of bytes, since netCDF's own strings cannot hold every name."""

import json
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def to_json_bytes(value: Any) -> np.ndarray:
    return np.frombuffer(json.dumps(value).encode("ascii"), np.uint8)


def from_json_bytes(array: ArrayLike) -> Any:
    return json.loads(np.asarray(array).tobytes())
