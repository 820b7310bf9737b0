"""Continue the chains of a finished fit, with a checkpoint of its own."""

import os
from dataclasses import replace
from functools import partial
from typing import Any

from ndmdnd_jax.fitting.runner import Runner
from ndmdnd_jax.fitting.settings import checked_settings
from ndmdnd_jax.inference.devices.hosts import from_first_process, require_same_everywhere
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.storage.checkpoints import Checkpoint
from ndmdnd_jax.support.errors import InputError


def extended(
    runner: Runner,
    sample: Sample,
    keywords: dict[str, Any],
    checkpoint: str | os.PathLike[str] | None,
    seconds: float,
    resume: bool,
) -> Sample:
    """`sample` taken to the `num_samples` of `keywords`, the settings of the longer fit."""
    require_same_everywhere(checkpoint is None)
    if checkpoint is not None:
        arguments = (checkpoint, seconds, resume, sample.network, keywords, sample.record)
        saved = from_first_process(partial(Checkpoint, *arguments))
        runner = replace(runner, checkpoint=saved)
        sample = replace(sample, record=saved.records.get("main", sample.record))
    elif resume:
        raise InputError("resume=True needs the checkpoint to go on from: pass checkpoint=PATH.")
    remaining = keywords["num_samples"] - sample.record.num_samples
    return runner.extend(sample, checked_settings(keywords), remaining)
