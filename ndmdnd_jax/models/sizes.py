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

# One gigabyte in 32 bits.
_MAX_TABLE_ENTRIES = 2**28


def whole_number(name: str, value: object, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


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
    spec: ModelSpec, num_edges: int, max_blocks: int | None, max_nodes: int | None
) -> tuple[int, int]:
    """The numbers of blocks and of nodes in the tables of a NumPyro MDND or NDMDND."""
    num_blocks = truncation("max_blocks", max_blocks, spec.concentrations["gamma_block"])
    if spec.node_prior == "paper":
        num_nodes = truncation("max_nodes", max_nodes, spec.concentrations["gamma_node"])
    elif max_nodes is None:
        num_nodes = 2 * whole_number("num_edges", num_edges)
    else:
        raise InputError("node_prior='adaptive' has room for every node: leave max_nodes out.")
    check_tables(num_edges, num_blocks, num_nodes, len(spec.level_shares))
    return num_blocks, num_nodes


def check_tables(num_edges: int, num_blocks: int, num_nodes: int, num_levels: int = 0) -> None:
    rows = max(whole_number("num_edges", num_edges), num_blocks)
    if max(rows * max(num_blocks, num_nodes), num_blocks**2 * num_levels) > _MAX_TABLE_ENTRIES:
        raise InputError(
            f"{num_edges:,} edges, {num_blocks:,} blocks and {num_nodes:,} nodes are too many for "
            "the NumPyro model's dense tables. `simulate` draws from the same model without them."
        )
