"""What the inner hold-out found, as the arrays of a saved fit and in words.

| array             | meaning                                                                    |
|-------------------|----------------------------------------------------------------------------|
| held_out_edges    | how many held-out edges were used; 0 if the network had too few            |
| trial_weights     | the schemes tried, as the bytes of a JSON list                             |
| trial_auc_pr      | [schemes] how well each one's score ranked them; so too trial_auc_roc      |
| score_slope       | log odds per unit of log score, where the layer was tried and brought none |
| layer_auc_pr      | [2] of the score, and of the layer under cross-validation                  |
| layer_*           | the fields of `Layer`, if it is used; the features' names are JSON         |
| weight_*          | the fields of `WeightCheck`, where weights vary                            |
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.support.json_bytes import from_json_bytes

LOOKS_UNDIRECTED = (
    "The network looks undirected: nearly every edge has a reverse edge. The two are "
    "hidden together, since one would give the other away. If direction means nothing here, read "
    "the network with directed=False (--undirected)."
)


class WeightCheck(NamedTuple):
    """How well a trial predicted the weights of the held-out edges."""

    links: float  # how many of those have a known weight
    coverage: float  # the share that lie in their 80% interval
    error: float  # the root mean square error of the log weight
    error_of_ends: float  # the same from an effect of the sender and one of the receiver
    lead: float  # by how many standard errors the mean square error is below that of the ends

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return {f"weight_{name}": np.asarray(value) for name, value in self._asdict().items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self | None:
        if "weight_links" not in arrays:
            return None
        return cls._make(float(arrays[f"weight_{name}"]) for name in cls._fields)


def trial_table(arrays: Mapping[str, NDArray[Any]]) -> pd.DataFrame:
    schemes = from_json_bytes(arrays["trial_weights"]) if "trial_weights" in arrays else []
    columns = {name: arrays.get(f"trial_{name}", np.empty(0)) for name in ("auc_pr", "auc_roc")}
    return pd.DataFrame(columns, pd.Index(schemes, dtype=str, name="weights"), copy=True)


def calibration_note(arrays: Mapping[str, NDArray[Any]]) -> str:
    fall_back = "Probabilities follow the model's score alone"
    if arrays.get("held_out_edges") == 0:
        return f"{fall_back}: the network has too few edges or absent pairs to train a layer."
    if "layer_auc_pr" not in arrays:
        return f"{fall_back}: the fit was made with calibrate=False."
    held_out = f"{int(arrays['held_out_edges']):,} held-out edges"
    if "layer_features" not in arrays:
        return f"{fall_back}: degrees, weights and paths added nothing clear on {held_out}."
    before, after = arrays["layer_auc_pr"]
    return (
        "Probabilities come from a layer over the model's score, degrees, weights and paths, which "
        f"raised AUC-PR from {before:.2f} to {after:.2f} on {held_out}."
    )
