"""Companies whose control hangs on a stake that is only known as a range, or not at all."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ndmdnd_jax.control.controllers import Control
from ndmdnd_jax.control.stakes import SLACK, Floats, Positions, as_fractions
from ndmdnd_jax.network.network import Network, edges_of, leeway_of


class Undecided(NamedTuple):
    """An entry for each company with no controller, and each top that may have enough of it."""

    company: Positions
    top: Positions
    least: Floats
    most: Floats


def possible_growth(network: Network, unit: str) -> Floats:
    """[edges] how much larger each stake may be, as a fraction. An unknown one has no limit."""
    if (leeway := leeway_of(network)) is None:
        leeway = np.where(np.isnan(edges_of(network).weight), np.inf, 0)
    return np.asarray(np.nan_to_num(as_fractions(network, unit, leeway), nan=np.inf))


def find_undecided(
    network: Network,
    unit: str,
    votes: csr_array,
    stands_in: NDArray[np.bool_],
    enough: float,
    control: Callable[[], Control],
) -> Undecided:
    """A stake can grow to the end of its range, but not past what no one else is known to hold."""
    holder, company, _ = edges_of(network)
    stake, room = as_fractions(network, unit), possible_growth(network, unit)
    is_open = (room > 0) & (holder != company) & ~stands_in[holder]
    if not is_open.any():
        return Undecided(*np.zeros((2, 0), np.intp), *np.zeros((2, 0)))
    top, found = np.arange(network.num_nodes), control()
    top[found.company] = found.top
    is_open &= ~np.isin(company, found.company)
    open_stakes = pd.Series(np.minimum(room[is_open], 1))
    more = open_stakes.groupby([company[is_open], top[holder[is_open]]]).sum()
    held, by = (more.index.get_level_values(level).to_numpy(np.intp) for level in (0, 1))
    cells = votes.tocoo()
    of_tops = csr_array((cells.data, (top[cells.row], cells.col)), shape=votes.shape)
    least = of_tops[by, held] if len(held) else np.zeros(0)
    free = np.maximum(1 - np.bincount(company, np.nan_to_num(stake))[held], 0)
    # Votes are fractions of the shares that the company does not hold itself.
    voting = 1 - np.bincount(company, np.nan_to_num(stake) * (holder == company))[held]
    most = least + np.minimum(more.to_numpy(), free) / np.maximum(voting, SLACK)
    return Undecided(*(each[most > enough] for each in (held, by, least, most)))
