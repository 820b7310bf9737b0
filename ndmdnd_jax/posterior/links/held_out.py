"""What the inner hold-out found, as the arrays of a saved fit and in words.

| array             | meaning                                                                    |
|-------------------|----------------------------------------------------------------------------|
| held_out_edges    | how many held-out edges were used; 0 if the network had too few            |
| trial_weights     | the schemes tried, as the bytes of a JSON list                             |
| trial_auc_pr      | [schemes] how well each one's score ranked them; so too trial_auc_roc      |
| score_slope       | log odds per unit of log score, where the layer was tried and brought none |
| layer_auc_pr      | [2] of the score, and of the layer under cross-validation                  |
| layer_*           | the fields of `Layer`, if it is used; the features' names are JSON         |
| block_*           | the fields of `BlockCheck`                                                 |
| weight_*          | the fields of `WeightCheck`, where weights vary                            |
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.support.json_bytes import from_json_bytes

# The standard errors by which blocks must beat degrees alone, to count as structure.
_LEAST_LEAD = 2.5

LOOKS_UNDIRECTED = (
    "The network looks undirected: nearly every edge has a reverse edge. The two are "
    "hidden together, since one would give the other away. If direction means nothing here, read "
    "the network with directed=False (--undirected)."
)


@dataclass(frozen=True)
class _Check:
    """Figures that are saved as arrays, each under the `prefix` and its name."""

    prefix: ClassVar[str]
    links: float  # how many held-out edges were tested

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return {self.prefix + name: np.asarray(value) for name, value in asdict(self).items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self | None:
        if f"{cls.prefix}links" not in arrays:
            return None
        return cls(*(float(arrays[cls.prefix + field.name]) for field in fields(cls)))


@dataclass(frozen=True)
class WeightCheck(_Check):
    """How well a trial predicted the weights of the held-out edges."""

    prefix = "weight_"
    coverage: float  # the share that lie in their 80% interval
    error: float  # the root mean square error of the log weight
    error_of_ends: float  # the same from an effect of the sender and one of the receiver
    lead: float  # by how many standard errors the mean square error is below that of the ends


@dataclass(frozen=True)
class BlockCheck(_Check):
    """What a trial's default cut adds to degrees, in nats a held-out edge and standard errors."""

    prefix = "block_"
    gain: float
    lead: float
    level_gain: float  # for the level of the edge's weight
    level_lead: float

    @property
    def in_links(self) -> bool:
        return self.lead >= _LEAST_LEAD

    @property
    def in_weights(self) -> bool:
        return self.level_lead >= _LEAST_LEAD

    @property
    def structured(self) -> bool:
        return self.in_links or self.in_weights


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
