"""The options of `fit` that say how to sample, and where."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import typer

_flag = partial(typer.Option, rich_help_panel="Sampling")
_number = partial(_flag, metavar="N")
_name = partial(_flag, metavar="NAME")

Seed = Annotated[int, _number(help="The same seed gives the same result.")]
CheckpointSeconds = Annotated[
    float, typer.Option(min=0, metavar="SECONDS", help="How often to save progress.")
]


@dataclass(frozen=True)
class Sampling:
    weights: Annotated[
        str, _name(help="How weights enter: auto, levels, count, log or binary.")
    ] = "auto"
    preset: Annotated[str, _name(help="default, fast or paper.")] = "default"
    num_chains: Annotated[
        int | None,
        _number(help="By default 16 (GPU: 64), or fewer on a large network. Diagnostics need two."),
    ] = None
    num_warmup: Annotated[
        int | None, _number(help="Iterations before the draws. By default, by the network's size.")
    ] = None
    num_samples: Annotated[
        int | None, _number(help="Draws per chain. By default, by the network's size.")
    ] = None
    init_blocks: Annotated[
        int | None, _number(help="Blocks to start from. By default, chains start apart.")
    ] = None
    max_blocks: Annotated[int | None, _number(help="The most blocks a chain may use.")] = None
    seed: Seed = 0
    sampler: Annotated[str, _name(help="minibatch, or tables for the paper's.")] = "minibatch"
    calibrate: Annotated[
        bool, _flag(help="Train the layer behind predict, which takes a short extra fit.")
    ] = True
    all_linked: Annotated[
        bool, _flag("--all-linked", help="Every node has a link, even if the file shows none.")
    ] = False


@dataclass(frozen=True)
class Running:
    """What has no part in a fit's settings."""

    device: Annotated[str, _name(help="auto, cpu or gpu.")] = "auto"
    shards: Annotated[int, _number(help="Devices that share each chain's sweep.")] = 1
    progress_bar: Annotated[bool, _flag(help="Show progress on standard error.")] = True
