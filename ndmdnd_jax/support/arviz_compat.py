"""The one place that knows how ArviZ 0.23 and ArviZ 1.x differ."""

import warnings
from collections.abc import Mapping
from importlib import import_module
from importlib.metadata import version
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# ArviZ splits each chain in two, and needs a variance of each half.
_MIN_DRAWS = 4

# Warnings that our users can do nothing about.
_NOISE = (
    r"\s*ArviZ is undergoing",  # 0.23 announces version 1 once a day.
    "Passing a dict or None as alias_mapping",  # Matplotlib, about 0.23.
    "Your data appears to have a single value",  # 0.23, about a density that is never shown.
    "Attempting to set identical low and high xlims",  # Matplotlib, about 0.23 with one draw.
    r"Dataset\.to_array is deprecated",  # xarray, about 1.x.
)


def to_arviz(groups: Mapping[str, xr.Dataset]) -> Any:
    """The groups as an `InferenceData` under ArviZ 0.23, and as a `DataTree` under 1.x."""
    if _is_legacy():
        return _call("InferenceData", **groups)
    return xr.DataTree.from_dict(dict(groups))


def rhat(array: ArrayLike) -> float:
    """Rank-normalised R-hat of a chains by draws array, or nan where it is undefined.

    Chains that each stay at a value of their own disagree, and give a huge or infinite R-hat.
    """
    return _diagnostic("rhat", "rank", array, min_chains=2)


def ess(array: ArrayLike) -> float:
    """Bulk effective sample size of a chains by draws array, or nan where it is undefined."""
    return _diagnostic("ess", "bulk", array, min_chains=1)


def plot_trace(data: Any, name: str, ax: "Axes") -> "Axes":
    """Draw ArviZ's trace of the posterior variable `name`, a line per chain."""
    draws = _draws(data, name)
    if not _is_legacy():
        return _plot_collection("plot_trace", draws, ax)
    from matplotlib.figure import Figure

    # Version 0.23 always draws a density beside the trace; that goes to a figure nobody sees.
    axes = np.array([[Figure().subplots(), ax]])
    _call("plot_trace", draws, axes=axes, compact=False, backend="matplotlib", show=False)
    ax.set_xlabel("Draw")
    return ax


def plot_rank(data: Any, name: str, ax: "Axes") -> "Axes":
    """Draw ArviZ's rank plot of `name`: bars under 0.23, differences of ECDFs under 1.x."""
    draws = _draws(data, name)
    if not _is_defined(draws[name].to_numpy(), min_chains=2):
        note = "No ranks: they need two chains,\nfour draws and values that vary."
        ax.text(0.5, 0.5, note, ha="center", va="center", transform=ax.transAxes)
        ax.set(title=name, xticks=[], yticks=[])
    elif _is_legacy():
        _call("plot_rank", draws, ax=ax, backend="matplotlib", show=False)
    else:
        _plot_collection("plot_rank", draws, ax)
    return ax


def _call(function: str, /, *arguments: Any, **keywords: Any) -> Any:
    with warnings.catch_warnings(), np.errstate(divide="ignore", invalid="ignore"):
        for message in _NOISE:
            warnings.filterwarnings("ignore", message)
        return getattr(_arviz(), function)(*arguments, **keywords)


def _arviz() -> ModuleType:
    """Imported on first use, because that takes seconds."""
    try:
        return import_module("arviz")
    except OSError:
        from unittest.mock import patch

        # On import, 0.23 notes the date in the user's cache folder, and fails if it cannot.
        with (
            TemporaryDirectory() as spare,
            patch("platformdirs.user_cache_dir", return_value=spare),
        ):
            return import_module("arviz")


def _is_legacy() -> bool:
    return version("arviz").startswith("0.")


def _is_defined(values: NDArray[np.float64], min_chains: int) -> bool:
    chains, draws = values.shape
    enough = chains >= min_chains and draws >= _MIN_DRAWS
    return bool(enough and np.isfinite(values).all() and np.ptp(values) > 0)


def _diagnostic(function: str, method: str, array: ArrayLike, min_chains: int) -> float:
    values = np.asarray(array, np.float64)
    if not _is_defined(values, min_chains):
        return float("nan")
    return float(_call(function, values, method=method))


def _draws(data: Any, name: str) -> xr.Dataset:
    return data["posterior"][name].transpose("chain", "draw").to_dataset()


def _plot_collection(function: str, draws: xr.Dataset, ax: "Axes") -> "Axes":
    """Version 1.x takes no axes, but draws on those that a ready-made collection holds."""
    holder = np.empty((), object)
    holder[()] = ax
    collection = _call(
        "PlotCollection",
        draws,
        xr.DataTree(xr.Dataset({"plot": ((), holder)})),
        aes={"color": ["chain"], "overlay": ["chain"]},
        backend="matplotlib",
    )
    _call(function, to_arviz({"posterior": draws}), plot_collection=collection)
    return ax
