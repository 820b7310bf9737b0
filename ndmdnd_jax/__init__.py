"""Find the block structure of a directed, weighted network and predict its missing links."""

from importlib import import_module
from typing import Any

from ndmdnd_jax import models
from ndmdnd_jax._version import __version__

# Names load on first use, so that the command's help does not wait for JAX.
_HOMES = {
    "Changes": "comparing.tables",
    "CollapsedGibbs": "inference.mcmc.kernel",
    "Communities": "grouping.tables",
    "Evaluation": "fitting.evaluate",
    "Explanation": "report.reasons",
    "Fit": "fitting.result",
    "Forecast": "history.forecasting.forecast",
    "InputError": "support.errors",
    "NdmdndWarning": "support.errors",
    "Network": "network.network",
    "Ownership": "owners.tables",
    "Placement": "fitting.placement",
    "Timeline": "history.timeline",
    "changes": "comparing.tables",
    "communities": "grouping.tables",
    "evaluate": "fitting.evaluate",
    "fit": "fitting.fit",
    "load": "fitting.result",
    "ownership": "owners.tables",
    "plot_precision_recall": "report.plots.curves",
    "prior_predictive_check": "models.checks",
    "read_network": "reading.read",
    "simulate": "models.simulation",
    "timeline": "history.timeline",
}

__all__ = ["__version__", "models", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
