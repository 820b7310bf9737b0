"""Everything that can be read from a fit."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.models.checks import PredictiveCheck, predictive_check
from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.posterior.diagnostics import Diagnostics, diagnose
from ndmdnd_jax.posterior.links.tables import LinkResults
from ndmdnd_jax.posterior.replication import replicate
from ndmdnd_jax.posterior.sample import Draw, Sample
from ndmdnd_jax.posterior.traces import trace_groups
from ndmdnd_jax.support import arviz_compat


class Posterior(LinkResults):
    def __init__(
        self, sample: Sample, settings: dict[str, Any], calibration: dict[str, NDArray[Any]]
    ) -> None:
        self._sample = sample
        self._settings = settings
        self._calibration = calibration

    @property
    def settings(self) -> dict[str, Any]:
        """The keywords with which `fit` repeats these draws, with every default worked out."""
        return dict(self._settings)

    @property
    def weights(self) -> str:
        """How weights became counts: "binary", "log" or "count". Never "auto"."""
        return str(self._settings["weights"])

    def to_arviz(self) -> Any:
        """The traces, as an `InferenceData` under ArviZ 0.23 and a `DataTree` under 1.x."""
        return arviz_compat.to_arviz(trace_groups(self._sample))

    def diagnostics(self) -> Diagnostics:
        """R-hat, effective sample sizes, the chains' agreement, and a verdict in plain words."""
        return self._diagnostics

    def posterior_predictive_check(self, num_samples: int = 100, seed: int = 0) -> PredictiveCheck:
        """Set the network against `num_samples` networks drawn from the posterior."""
        sample, rng = self._sample, np.random.default_rng(whole_number("seed", seed, least=0))
        snapshots = [snapshot for kept in sample.record.kept for snapshot in kept]
        chosen = np.resize(
            rng.permutation(len(snapshots)), whole_number("num_samples", num_samples)
        )
        simulated = (replicate(Draw(sample, snapshots[index]), rng) for index in chosen)
        observed = (sample.ends[:, 0], sample.ends[:, 1])
        return predictive_check(observed, simulated, self.network.directed, "posterior_predictive")

    @cached_property
    def _diagnostics(self) -> Diagnostics:
        return diagnose(self._sample, self._consensus, self._limit_note())

    def _limit_note(self) -> str | None:
        """A sentence if the chains ran out of room for new blocks."""
        structure, record = Structure.of(self._sample.spec), self._sample.record
        room = record.capacity // structure.slots_per_block
        at_limit = structure.open_ended and room >= self._settings["max_blocks"]
        if not at_limit or (record.draws("num_blocks") >= room - 1).mean() < 0.05:
            return None
        return (
            f"Limit: the chains press on their limit of {room} blocks, so the network may hold "
            "more. Raise max_blocks to find out."
        )
