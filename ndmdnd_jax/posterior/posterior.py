"""The parts of a fit, each worked out on first use."""

import warnings
from functools import cached_property, partial
from typing import Any

import numpy as np

from ndmdnd_jax.grouping.search import Grouping, find_grouping
from ndmdnd_jax.grouping.tables import Communities
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.schedule import is_full
from ndmdnd_jax.posterior.blocks.growing import grow_tree
from ndmdnd_jax.posterior.blocks.naming import Descriptions
from ndmdnd_jax.posterior.blocks.tables import Blocks
from ndmdnd_jax.posterior.diagnostics import Diagnostics, diagnose
from ndmdnd_jax.posterior.links.explaining import Explainer
from ndmdnd_jax.posterior.links.held_out import BlockCheck
from ndmdnd_jax.posterior.links.layer import Arrays
from ndmdnd_jax.posterior.links.tables import Links
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.posterior.similar import Similarity
from ndmdnd_jax.support.errors import NdmdndWarning


class Posterior:
    def __init__(
        self,
        sample: Sample,
        settings: dict[str, Any],
        calibration: Arrays,
        blocks: Blocks | None = None,
        grouping: Grouping | None = None,
    ) -> None:
        self.sample, self.network, self.settings = sample, sample.network, settings
        check = self.block_check = BlockCheck.from_arrays(calibration)
        self.blocks = blocks or Blocks(
            sample, partial(grow_tree, structured=not check or check.structured)
        )
        self.descriptions = Descriptions(sample.network)
        self.links = Links(sample, calibration, self.blocks)
        self.found_grouping = grouping

    @property
    def grouping(self) -> Grouping:
        if self.found_grouping is None:
            self.found_grouping = find_grouping(self.network, 1.0, self.settings["seed"])
        return self.found_grouping

    @cached_property
    def communities(self) -> Communities:
        return Communities(self.network, self.grouping)

    @cached_property
    def similarity(self) -> Similarity:
        return Similarity(self.sample, self.blocks.tree)

    @cached_property
    def explainer(self) -> Explainer:
        return Explainer(self.sample, self.links, self.blocks.cut().label)

    @cached_property
    def diagnostics(self) -> Diagnostics:
        return diagnose(self.sample, self.blocks.tree, self.links, self._limit_note())

    def warn_of_limit(self) -> None:
        if note := self._limit_note():
            warnings.warn(note, NdmdndWarning, stacklevel=3)

    def _limit_note(self) -> str | None:
        """A sentence if the chains could not open as many blocks as they asked for."""
        structure, record = Structure.of(self.sample.spec), self.sample.record
        allowed = record.capacity // structure.slots_per_block
        at_limit = structure.open_ended and allowed >= self.settings["max_blocks"]
        # With separate roles each side has half of the blocks, and one may run out alone.
        used = (chain.most_used(structure.sides) for draw in record.kept for chain in draw)
        full = (is_full(each, record.capacity, structure) for each in used)
        if not at_limit or np.mean(list(full)) < 0.05:
            return None
        return (
            f"Limit: the fit used all {allowed} blocks that it was allowed. Raise max_blocks to "
            "see whether it needs more."
        )
