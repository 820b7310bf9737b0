"""A group, which is a head and all the companies that follow it, as a tree."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ndmdnd_jax.control.holdings import Holdings
from ndmdnd_jax.control.rings import reached
from ndmdnd_jax.control.stakes import Floats, Positions


class Group(NamedTuple):
    """Each array has an entry for each company, and a parent comes before its children.

    The head of a ring is among the companies too, as the last, and has no children there.
    """

    head: int
    company: Positions
    parent: Positions  # the entry of the holder through which it joined, or -1 for the head
    stake: Floats  # that holder's
    votes: Floats
    integrated: Floats  # the head's


def group_of(holdings: Holdings, head: int) -> Group:
    heads, size = holdings.heads, len(holdings.nodes)
    members = np.flatnonzero(heads.head == head)
    tree = csr_array((np.ones(len(members)), (heads.via[members], members)), shape=(size, size))
    company = reached(tree, np.array([head]))[1:]
    entry = np.full(size, -1)
    entry[company] = np.arange(len(company))
    if head in heads.rings:
        company = np.r_[company, head]
    integrated = np.zeros(size)
    _, held, amount = holdings.integrator.between(np.array([head]), None, 0)
    integrated[held] = amount
    via = heads.via[company]
    stake = holdings.matrix[via, company]
    return Group(head, company, entry[via], stake, heads.votes[company], integrated[company])
