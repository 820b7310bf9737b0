"""The link layer: a small neural network that never falls as the score rises."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.posterior.links.node_features import Columns
from ndmdnd_jax.support.json_bytes import from_json_bytes, to_json_bytes

Floats = NDArray[np.floating]
Arrays = dict[str, NDArray[Any]]

_SMALLEST_SCORE = 1e-35


class Scaling(NamedTuple):
    """Input 0 is the log score. Input j + 1 is log(1 + feature j / unit j), at most `top[j]`.

    Each input then has `centre` taken off and is divided by `spread`.
    """

    features: list[str]
    unit: Floats
    top: Floats
    centre: Floats
    spread: Floats

    def inputs(self, score: Floats, columns: Columns) -> Floats:
        # Beyond what training saw, the layer would be guessing.
        logs = [
            np.minimum(np.log1p(columns[name] / unit), top)
            for name, unit, top in zip(self.features, self.unit, self.top, strict=True)
        ]
        return (np.column_stack([log_score(score), *logs]) - self.centre) / self.spread


class Coefficients(NamedTuple):
    """The log odds of a link, up to a constant, are x linear + tanh(x hidden + bias) output."""

    linear: Floats  # [inputs]
    hidden: Floats  # [inputs, units]
    bias: Floats  # [units]
    output: Floats  # [units]

    def log_odds(self, inputs: Floats) -> Floats:
        return inputs @ self.linear + np.tanh(inputs @ self.hidden + self.bias) @ self.output


class Layer(NamedTuple):
    scaling: Scaling
    coefficients: Coefficients
    neighbour_limit: int
    # False for a layer that was trained on nodes with no edge too.
    stand_in: bool = True
    stake_unit: str | None = None  # if the features take the weights as stakes

    def to_arrays(self) -> Arrays:
        parts = self.scaling._asdict() | self.coefficients._asdict()
        parts["features"] = to_json_bytes(self.scaling.features)
        parts |= {"neighbour_limit": self.neighbour_limit, "stand_in": int(self.stand_in)}
        parts |= {"stake_unit": to_json_bytes(self.stake_unit)} if self.stake_unit else {}
        return {f"layer_{name}": np.asarray(value) for name, value in parts.items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self | None:
        if "layer_features" not in arrays:
            return None
        names = from_json_bytes(arrays["layer_features"])
        scaling = Scaling(names, *(arrays[f"layer_{name}"] for name in Scaling._fields[1:]))
        coefficients = Coefficients._make(arrays[f"layer_{name}"] for name in Coefficients._fields)
        limit, stand_in = int(arrays["layer_neighbour_limit"]), bool(arrays.get("layer_stand_in"))
        unit = from_json_bytes(arrays["layer_stake_unit"]) if "layer_stake_unit" in arrays else None
        return cls(scaling, coefficients, limit, stand_in, unit)


def log_score(score: Floats) -> Floats:
    return np.log(np.maximum(score, _SMALLEST_SCORE))
