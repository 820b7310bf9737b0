"""What a block matrix says of who links to whom, and which merges of blocks lose least of that.

For edge counts e[v, k, l] by class of weight, sender block and receiver block, the information is

    sum of e[v, k, l] log(e[v, k, l] E^2 / (e[v, +, +] e[+, k, +] e[+, +, l]))

in nats over all E edges. With one class it is E times the mutual information between the block of a
sender and that of its receiver. Degrees alone give none.
"""

from typing import NamedTuple

import numpy as np

from ndmdnd_jax.posterior.blocks.tree import MOSTLY, Floats, Indices


class Merges(NamedTuple):
    """Row k - 1 is for the cut into k blocks, and is of use only if k is at least `fewest`."""

    cuts: Indices  # [cuts, blocks] each of the first blocks' number in that cut
    information: Floats  # [cuts]
    fewest: int  # below this many blocks, some that were to stay apart have been merged


def information(matrix: Floats) -> float:
    margins = np.concatenate([matrix.sum(axes) for axes in ((1, 2), (0, 2), (0, 1))])
    cells, total, by_margins = (
        float(_x_log_x(each).sum()) for each in (matrix, np.asarray(matrix.sum()), margins)
    )
    return max(cells + 2 * total - by_margins, 0.0)


def merge_greedily(matrix: Floats, parent: Indices | None = None, until: int = 1) -> Merges:
    """Merge two blocks at a time, down to `until`. Blocks of one `parent` go first.

    A block of senders and one of receivers could be merged without loss, but are not alike. So
    without `parent`, such merges go last.
    """
    matrix, size = matrix.copy(), matrix.shape[1]
    cuts, kept = np.zeros((size, size), np.intp), np.zeros(size)
    cuts[-1], kept[-1], fewest = np.arange(size), information(matrix), until
    # [blocks, blocks] by merging each pair. A merge changes only two partners' part in the others.
    lost = np.zeros((size, size))
    for block in range(size):
        lost[block, block:] = lost[block:, block] = _lost_by_merging(matrix, block, block)
    for number in range(size - 1, until - 1, -1):
        loss = np.where(np.tri(number + 1, dtype=bool), np.inf, lost)
        apart = _opposed(matrix) if parent is None else parent[:, None] != parent
        if np.isfinite(loss[~apart]).any():
            loss[apart] = np.inf
        else:
            fewest = max(fewest, number + 1)
        first, second = divmod(int(loss.argmin()), number + 1)
        kept[number - 1] = max(kept[number] - max(loss[first, second], 0), 0)
        before = cuts[number]
        cuts[number - 1] = np.where(before == second, first, before - (before > second))

        lost -= _lost_with_partner(matrix, first) + _lost_with_partner(matrix, second)
        matrix[:, first] += matrix[:, second]
        matrix[:, :, first] += matrix[:, :, second]
        rest = np.arange(number + 1) != second
        matrix, lost = matrix[:, rest][:, :, rest], lost[rest][:, rest]
        parent = None if parent is None else parent[rest]
        lost += _lost_with_partner(matrix, first)
        lost[first] = lost[:, first] = _lost_by_merging(matrix, first)
    return Merges(cuts, kept, fewest)


def _x_log_x(values: Floats) -> Floats:
    return values * np.log(np.maximum(values, 1e-30))


def _pooled(first: Floats, second: Floats) -> Floats:
    """What the sum of x log x loses when two counts become one."""
    return _x_log_x(first) + _x_log_x(second) - _x_log_x(first + second)


def _lost_by_merging(matrix: Floats, block: int, start: int = 0) -> Floats:
    """[blocks from `start` on] the information lost by merging each with `block`."""
    lost = np.zeros(matrix.shape[1] - start)
    for lines in (matrix, matrix.mT):
        # Pooling with a zero loses nothing, and with separate roles most counts are zero.
        partners = lines[:, block].any(0)
        own, others = lines[:, block, None][..., partners], lines[:, start:, partners]
        some = others.any((0, 2))
        lost[some] += _pooled(own, others[:, some]).sum((0, 2))
        margin = lines.sum((0, 2))
        lost -= _pooled(margin[block], margin[start:])
    # The four cells where the two rows meet the two columns become one, and not two.
    first, second = matrix[:, block, block, None], np.einsum("vkk->vk", matrix)[:, start:]
    there, back = matrix[:, block, start:], matrix[:, start:, block]
    corner = _pooled(first + back, there + second) - _pooled(first, there) - _pooled(back, second)
    return lost + corner.sum(0)


def _lost_with_partner(matrix: Floats, partner: int) -> Floats:
    """[blocks, blocks] the part of `_lost_by_merging` that is due to one partner block."""
    counts, lost = (
        np.vstack([matrix[:, partner], matrix[:, :, partner]]),
        np.zeros(matrix.shape[1:]),
    )
    some = counts.any(0)
    counts = counts[np.ix_(counts.any(1), some)]
    lost[np.ix_(some, some)] = _pooled(counts[:, :, None], counts[:, None]).sum(0)
    return lost


def _opposed(matrix: Floats) -> np.ndarray:
    sent, received = matrix.sum((0, 2)), matrix.sum((0, 1))
    role = np.sign(sent - received) * (np.maximum(sent, received) >= MOSTLY * (sent + received))
    return np.asarray(role[:, None] * role < 0)
