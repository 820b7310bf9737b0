"""How large a draw from a model is: checks of sizes, and where the sticks are cut off."""

import math
import warnings
from bisect import bisect_left
from numbers import Integral

import numpy as np

from ndmdnd_jax.models.spec import GammaPrior, ModelSpec
from ndmdnd_jax.support.errors import InputError, NdmdndWarning

# The sparse block model's size unless the user gives one: that of the paper's synthetic network.
DEFAULT_NUM_BLOCKS, DEFAULT_NUM_NODES = 5, 100

# The expected share of the stick that a default truncation leaves beyond its last atom.
MAX_LOST_MASS = 1e-5

MOST_BLOCKS = 1024

# One gigabyte in 32 bits.
_MAX_TABLE_ENTRIES = 2**28


def whole_number(name: str, value: object, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def block_limits(
    spec: ModelSpec, init_blocks: int | None, max_blocks: int | None, usual: int
) -> tuple[int | None, int]:
    """A user's blocks to start from and most blocks, checked. The latter is `usual` by default."""
    init_blocks = None if init_blocks is None else whole_number("init_blocks", init_blocks)
    if max_blocks is None:
        max_blocks = max(usual, min(2 * (init_blocks or 0), MOST_BLOCKS))
    max_blocks = spec.num_blocks or whole_number("max_blocks", max_blocks)
    if max_blocks > MOST_BLOCKS:
        raise InputError(f"A fit can have at most {MOST_BLOCKS} blocks, not {max_blocks}.")
    if init_blocks and init_blocks > max_blocks:
        raise InputError(f"init_blocks={init_blocks} is more than the {max_blocks} blocks allowed.")
    return init_blocks, max_blocks


def lost_mass(concentration: float | GammaPrior, num_atoms: int) -> float:
    """The expected GEM mass beyond `num_atoms`: (gamma / (1 + gamma)) ** num_atoms.

    For a learned concentration this is averaged over its prior.
    """
    if not isinstance(concentration, GammaPrior):
        return math.exp(-num_atoms * math.log1p(1 / concentration))
    from scipy import special

    # The midpoint rule over the prior's upper tail probability, on a log scale because all the
    # loss comes from the rare large values.
    tail = np.geomspace(1e-14, 1, 2001)
    values = special.gammainccinv(concentration.shape, (tail[1:] + tail[:-1]) / 2)
    values /= concentration.rate
    return float(np.diff(tail) @ (values / (1 + values)) ** num_atoms)


def room_for_nodes(option: str, value: object, named: int) -> int:
    """A user's number of nodes, which must cover the `named` that observed edges need."""
    number = whole_number(option, value)
    if number < named:
        raise InputError(
            f"The edges have a node {named - 1}, but with {option}={number} nodes are numbered "
            f"from 0 to {number - 1}. Give {option} of at least {named}."
        )
    return number


def truncation(option: str, chosen: int | None, concentration: float | GammaPrior) -> int:
    """The fewest atoms that lose at most `MAX_LOST_MASS`, or the user's choice if there is one."""
    needed = bisect_left(
        range(2**40), True, lo=2, key=lambda size: lost_mass(concentration, size) <= MAX_LOST_MASS
    )
    if chosen is None:
        return needed
    chosen = whole_number(option, chosen, least=2)
    if chosen < needed:
        warnings.warn(
            f"{option}={chosen} loses {lost_mass(concentration, chosen):.2g} of the prior's mass, "
            f"more than {MAX_LOST_MASS:g}. Use at least {needed}, or leave it out.",
            NdmdndWarning,
            stacklevel=3,
        )
    return chosen


def table_sizes(
    spec: ModelSpec, num_edges: int, max_blocks: int | None, max_nodes: int | None, named: int = 0
) -> tuple[int, int]:
    """The numbers of blocks and of nodes in the tables of a NumPyro MDND or NDMDND.

    Observed edges need `named` nodes. One more atom then takes what is left of the stick.
    """
    check_max_nodes(spec, max_nodes, named)
    num_blocks = truncation("max_blocks", max_blocks, spec.concentrations["gamma_block"])
    if spec.node_prior == "paper":
        num_nodes = truncation("max_nodes", max_nodes, spec.concentrations["gamma_node"])
        num_nodes = max_nodes or max(num_nodes, named + 1)
    else:
        num_nodes = 2 * whole_number("num_edges", num_edges)
    check_tables(num_edges, num_blocks, num_nodes, len(spec.level_shares))
    return num_blocks, num_nodes


def check_max_nodes(spec: ModelSpec, max_nodes: int | None, named: int) -> None:
    if max_nodes is None:
        return
    if spec.node_prior == "adaptive":
        raise InputError("node_prior='adaptive' has room for every node: leave max_nodes out.")
    room_for_nodes("max_nodes", max_nodes, named)


def check_tables(num_edges: int, num_blocks: int, num_nodes: int, num_levels: int = 0) -> None:
    rows = max(whole_number("num_edges", num_edges), num_blocks)
    if max(rows * max(num_blocks, num_nodes), num_blocks**2 * num_levels) > _MAX_TABLE_ENTRIES:
        raise InputError(
            f"{num_edges:,} edges, {num_blocks:,} blocks and {num_nodes:,} nodes are too many for "
            "the NumPyro model's dense tables. `simulate` draws from the same model without them, "
            "and `CollapsedGibbs` fits it."
        )
