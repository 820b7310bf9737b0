"""A group, which is a controller and all that it controls, as a tree."""

from typing import NamedTuple

import numpy as np

from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.controllers import Search
from ndmdnd_jax.control.rings import among
from ndmdnd_jax.control.stakes import Floats, Positions


class Group(NamedTuple):
    """Each array has an entry for each controlled company, and a parent comes before its children.

    The head of a ring that controls itself is among the companies too, and has no children there.
    """

    head: int
    company: Positions
    parent: Positions  # the entry of its largest holder among those before it, or -1 for the head
    stake: Floats  # that holder's
    votes: Floats
    integrated: Floats  # the head's


def group_of(analysis: Analysis, top: int) -> Group:
    matrix, head = analysis.matrix, top
    if (ring := analysis.control.rings.get(top)) is not None:
        # Any member could head a ring. The one that the others hold least is most like a parent.
        head = int(ring[among(matrix, ring).sum(axis=0).argmin()])
    taken, votes = Search(analysis.votes, analysis.enough).group([head])
    company = np.array(taken, np.intp)

    inside = matrix[np.r_[head, company]][:, company].tocoo()
    parent, child = inside.row - 1, inside.col
    earlier = (parent < child) & ((parent < 0) | (company[parent] != head))
    parent, child, stake = parent[earlier], child[earlier], inside.data[earlier]
    order = np.lexsort((-stake, child))
    largest = order[np.unique(child[order], return_index=True)[1]]

    integrated = np.zeros(matrix.shape[0])
    _, held, amount = analysis.integrator.between(np.array([head]), None, 0)
    integrated[held] = amount
    counted = np.minimum([votes[each] for each in taken], 1)
    return Group(head, company, parent[largest], stake[largest], counted, integrated[company])
