"""What a fit does where its caller has not said."""

from collections.abc import Mapping
from typing import NamedTuple


class Preset(NamedTuple):
    """How a fit spends its work, which is counted in edge updates.

    A chain does `work`, but no fewer or more iterations than stated. There are as many chains as
    `all_work` pays for, within `chains`. Each may draw on, up to a `budget` for its draws.
    """

    work: float
    fewest: int
    most: int
    max_blocks: int
    budget: float = 0
    chains: tuple[int, int] = (4, 4)
    all_work: float = 0
    warm_up: float = 1 / 2  # its share of the iterations
    trial: tuple[float, float] = (0.3, 0.1)  # a trial's warm-up and draws, over the main warm-up


PRESETS = {
    "default": Preset(6e5, 80, 180, 192, 4e6, (4, 16), 8e7, 2 / 3, (0.55, 0.2)),
    "fast": Preset(5e5, 40, 150, 64, 0, (2, 4), 2e7, 3 / 4, (0.3, 0.1)),
    "paper": Preset(0, 1000, 1000, 192),
}


class Defaults(NamedTuple):
    """A new fit has these values. A saved one keeps those that it was begun under, which
    `storage.upgrades` looks up when it is opened.
    """

    presets: Mapping[str, Preset] = PRESETS
    node_prior: str = "adaptive"  # of the NDMDND
    # Whether weights "auto" tries levels, and whether it takes them unopposed for separate roles.
    tries_levels: bool = True
    levels_suit_roles: bool = True
    # Whether a node with no edge scores no more than an unknown name. If not, such nodes split all
    # the popularity of unseen nodes, however few they are.
    caps_edgeless_nodes: bool = True
    # Whether the inner hold-out hides both directions of a link, where nearly all have both.
    hides_both_directions: bool = True
    keeps_attributes: bool = True  # of the nodes
    saved_as: int | None = None  # the number that a file has for these values, if not today's


TODAY = Defaults()
