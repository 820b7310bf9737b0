"""Predictive checks: an observed network set against simulated ones."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ndmdnd_jax.models.simulation import fixed_num_nodes, prior_draws
from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.models.spec import GammaPrior
from ndmdnd_jax.models.statistics import Description, degree_tail, describe
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.network.weights import to_counts
from ndmdnd_jax.support import arviz_compat
from ndmdnd_jax.support.errors import InputError

# Source and target positions, a row per drawn edge.
Multigraph = tuple[ArrayLike, ArrayLike]

# Beyond this, weights are amounts and not counts, and each simulation takes many seconds.
_MAX_REPEATS = 10**7


class PredictiveCheck:
    """Statistics of an observed network, and of networks that a model simulates.

    Examples:
        >>> check = nd.prior_predictive_check(nd.simulate(num_edges=200).network, num_samples=20)
        >>> check
        Prior predictive check, 20 simulated networks
        ...
    """

    def __init__(self, observed: xr.Dataset, simulated: xr.Dataset, group: str) -> None:
        self._observed = observed
        self._simulated = simulated
        self._group = group

    @property
    def table(self) -> pd.DataFrame:
        """A row per statistic: observed, and the simulated mean and central 95% interval.

        `tail_probability` is two-sided. A small one marks something that the model misses.

        Examples:
            >>> check.table.columns.tolist()
            ['observed', 'mean', 'lower', 'upper', 'tail_probability']
        """
        names = [name for name in self._observed if name != "degree_tail"]
        observed = np.array([self._observed[name].item() for name in names])
        simulated = np.stack([self._simulated[name].to_numpy().ravel() for name in names], axis=1)
        lower, upper = np.quantile(simulated, [0.025, 0.975], axis=0)
        as_extreme = np.minimum((simulated <= observed).sum(0), (simulated >= observed).sum(0))
        columns = {
            "observed": observed,
            "mean": simulated.mean(axis=0),
            "lower": lower,
            "upper": upper,
            # The observed network counts as a draw, so few simulations never claim a zero.
            "tail_probability": np.minimum(2 * (as_extreme + 1) / (len(simulated) + 1), 1),
        }
        return pd.DataFrame(columns, pd.Index(names, name="statistic"))

    def to_arviz(self) -> Any:
        """The groups `observed_data` and `prior_predictive` or `posterior_predictive`.

        Beside the table's statistics they hold `degree_tail`, the share of nodes with at least
        each `degree`.

        Examples:
            >>> check.to_arviz()["prior_predictive"]["num_nodes"].shape
            (1, 20)
        """
        groups = {self._group: self._simulated, "observed_data": self._observed}
        return arviz_compat.to_arviz({name: data.copy(deep=True) for name, data in groups.items()})

    def __repr__(self) -> str:
        title = f"{self._group.replace('_', ' ').capitalize()} check"
        table = self.table.to_string(float_format="{:.4g}".format)
        return f"{title}, {self._simulated.sizes['draw']} simulated networks\n{table}"


def prior_predictive_check(
    network: Network,
    model: str = "ndmdnd",
    *,
    weights: str = "count",
    num_samples: int = 200,
    seed: int = 0,
    separate_roles: bool = False,
    num_blocks: int | None = None,
    allowed_pairs: Iterable[tuple[int, int]] | None = None,
    node_prior: str = "paper",
    discount: float | None = None,
    level_shares: Iterable[float] | None = None,
    **concentrations: float | GammaPrior | None,
) -> PredictiveCheck:
    """Set `network` against `num_samples` draws from a prior, each with as many edges.

    `weights` turns weights into repeated edges: "count", "log" or "binary". The other options are
    those of `simulate`; the sparse block model takes its number of nodes from the network. With
    the NDMDND's `separate_roles`, a node that sends and receives counts as two.

    Examples:
        >>> network = nd.read_network([("A", "B"), ("A", "C"), ("B", "C")])
        >>> check = nd.prior_predictive_check(network, num_samples=20)
        >>> print(check.table.loc["num_nodes", "observed"])
        3.0
    """
    if not isinstance(network, Network):
        raise InputError(f"Expected a Network, not {type(network).__name__}: use read_network.")
    source, target = repeated_edges(network, weights)
    if separate_roles and model == "ndmdnd":
        if not network.directed:
            raise InputError("An undirected network has no roles: leave separate_roles out.")
        target = target + network.num_nodes
    draws = prior_draws(
        model,
        len(source),
        seed,
        fixed_num_nodes(model, None, network.num_nodes),
        concentrations,
        separate_roles=separate_roles,
        num_blocks=num_blocks,
        allowed_pairs=allowed_pairs,
        node_prior=node_prior,
        discount=discount,
        level_shares=level_shares,
    )
    kept = islice(draws, whole_number("num_samples", num_samples))
    simulated = ((draw.source, draw.target) for draw in kept)
    return predictive_check((source, target), simulated, network.directed, "prior_predictive")


def repeated_edges(network: Network, weights: str) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The network as the models see it: each edge as many times as its count."""
    if not network.num_edges:
        raise InputError("The network has no edges, so there is nothing to check.")
    source, target, weight = edges_of(network)
    counts = to_counts(weight, weights)
    if (repeats := counts.sum() - len(counts)) > _MAX_REPEATS and weights == "count":
        raise InputError(
            f"weights='count' repeats edges {repeats:,} times, too many to simulate again and "
            "again. Use weights 'log' or 'binary'."
        )
    return np.repeat(source, counts), np.repeat(target, counts)


def predictive_check(
    observed: Multigraph, simulated: Iterable[Multigraph], directed: bool, group: str
) -> PredictiveCheck:
    """Compare multigraphs, holding one at a time. `group` names the simulated ones for ArviZ."""
    seen = describe(*observed, directed)
    drawn = [describe(*multigraph, directed) for multigraph in simulated]
    largest = max(description.degrees[-1] for description in [seen, *drawn])
    levels = np.unique(np.geomspace(1, largest, 40).round().astype(np.int64))
    draws = _dataset(drawn, levels).expand_dims(chain=[0])
    return PredictiveCheck(_dataset([seen], levels).isel(draw=0, drop=True), draws, group)


def _dataset(descriptions: list[Description], levels: NDArray[np.int64]) -> xr.Dataset:
    table = pd.DataFrame([description.statistics for description in descriptions])
    tails = [degree_tail(description.degrees, levels) for description in descriptions]
    dataset = xr.Dataset({name: ("draw", column.to_numpy()) for name, column in table.items()})
    dataset["degree_tail"] = (("draw", "degree"), tails)
    return dataset.assign_coords(draw=np.arange(len(table)), degree=levels)
