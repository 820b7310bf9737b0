"""The counts of block pairs and of their levels, laid out so that an end reads them as one row.

An edge of level v in the pair (k, l) has the weight

    T[k, l] = (n + pair_base) (n[v] + level_base[v]) / (n[0] + level_base[0])

where n[0] counts the edges of known weight. A sender needs a column of T and a receiver a row, so
every count is held twice. No step then costs more than a row for each end.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from ndmdnd_jax.inference.numerics.arrays import add, running_add, stored, take
from ndmdnd_jax.inference.state import Parameters, Prior, pair_base


class LinkBases(NamedTuple):
    pair: Array  # [role, partner's column, own column]
    level: Array  # [levels]


class Linked(NamedTuple):
    """Some edges, and the columns of their two blocks."""

    sender: Array
    receiver: Array
    level: Array  # one for each edge, or one for all
    times: Array  # 1 to add an edge, -1 to remove it, and 0 for padding


def link_bases(parameters: Parameters, prior: Prior) -> LinkBases:
    base = stored(pair_base(parameters, prior))
    return LinkBases(jnp.stack(stored([base.T, base])), prior.level_base)


def link_weight(
    links: Array,
    bases: LinkBases,
    level: Array,
    cell: tuple[Array | int, ...],
    more: Array | int = 0,
) -> Array:
    """T with `more` added to n. `cell` is (role, partner) for rows, or (role, partner, own)."""
    weight = take(links, (0, *cell)) + more + take(bases.pair, cell)
    if not len(bases.level):
        return weight
    alike = take(bases.level, level)
    alike = take(links, (1 + level, *cell)) + (alike[..., None] if len(cell) == 2 else alike)
    return weight * alike / (take(links, (1, *cell)) + bases.level[0])


def _cells(links: Array, edges: Linked, roles: tuple[int, ...]) -> tuple[Array, Array]:
    """The flat places that the edges count in, and how much, by matrix and then by role."""
    columns, (sender, receiver, level, times) = links.shape[-1], stored(edges)
    views = (receiver * columns + sender, (columns + sender) * columns + receiver)
    matrices: list[tuple[Array | int, Array]] = [(0, times)]
    if len(links) > 1:
        matrices += [(matrix, times * (level > 0)) for matrix in (1, 1 + level)]
    cells = [
        (matrix * links[0].size + views[role], amount)
        for matrix, amount in matrices
        for role in roles
    ]
    place, amount = map(jnp.concatenate, zip(*stored(cells), strict=True))
    return place, amount


def add_links(links: Array, edges: Linked, roles: tuple[int, ...] = (0, 1)) -> Array:
    return add(links.ravel(), *_cells(links, edges, roles)).reshape(links.shape)


def count_in_turn(links: Array, bases: LinkBases, edges: Linked) -> tuple[Array, Array]:
    """Add or remove the edges one by one. Also give the T that each finds, without itself."""
    place, amount = _cells(links, edges, (1,))
    flat, found = running_add(add_links(links, edges, (0,)).ravel(), (place,), amount)
    found = found.reshape(-1, len(edges.times)) - (edges.times > 0)
    weight = found[0] + take(bases.pair, (1, edges.sender, edges.receiver))
    if len(bases.level):
        share = (found[2] + take(bases.level, edges.level)) / (found[1] + bases.level[0])
        weight *= jnp.where(edges.level > 0, share, 1)
    return flat.reshape(links.shape), weight
