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
    lines = np.array([_lost_in_lines(matrix, block) for block in range(size)])
    for number in range(size - 1, until - 1, -1):
        loss = np.where(np.tri(number + 1, dtype=bool), np.inf, lines + _corrections(matrix))
        apart = _opposed(matrix) if parent is None else parent[:, None] != parent
        if np.isfinite(loss[~apart]).any():
            loss[apart] = np.inf
        else:
            fewest = max(fewest, number + 1)
        first, second = divmod(int(loss.argmin()), number + 1)
        kept[number - 1] = max(kept[number] - max(loss[first, second], 0), 0)
        before = cuts[number]
        cuts[number - 1] = np.where(before == second, first, before - (before > second))

        lines -= _lost_with_partner(matrix, first) + _lost_with_partner(matrix, second)
        matrix[:, first] += matrix[:, second]
        matrix[:, :, first] += matrix[:, :, second]
        rest = np.arange(number + 1) != second
        matrix, lines = matrix[:, rest][:, :, rest], lines[rest][:, rest]
        parent = None if parent is None else parent[rest]
        lines += _lost_with_partner(matrix, first)
        lines[first] = lines[:, first] = _lost_in_lines(matrix, first)
    return Merges(cuts, kept, fewest)


def _x_log_x(values: Floats) -> Floats:
    return values * np.log(np.maximum(values, 1e-30))


def _pooled(first: Floats, second: Floats) -> Floats:
    """What the sum of x log x loses when two counts become one."""
    return _x_log_x(first) + _x_log_x(second) - _x_log_x(first + second)


def _lost_in_lines(matrix: Floats, block: int) -> Floats:
    """[blocks] by adding each one's row to that of `block`, and apart from that its column."""
    return sum((_pooled(e[:, [block]], e).sum((0, 2)) for e in (matrix, matrix.mT)), np.zeros(()))


def _lost_with_partner(matrix: Floats, partner: int) -> Floats:
    """[blocks, blocks] the part of `_lost_in_lines` that is due to one partner block."""
    counts = np.vstack([matrix[:, partner], matrix[:, :, partner]])
    return np.asarray(_pooled(counts[:, :, None], counts[:, None]).sum(0))


def _corrections(matrix: Floats) -> Floats:
    """[blocks, blocks] for the margins, and for the four cells where rows and columns meet."""
    own = np.einsum("vkk->vk", matrix)
    first, second, back = own[:, :, None], own[:, None], matrix.mT
    corner = _pooled(first + back, matrix + second) - _pooled(first, matrix) - _pooled(back, second)
    margins = np.stack([matrix.sum((0, 2)), matrix.sum((0, 1))])
    return np.asarray(corner.sum(0) - _pooled(margins[:, :, None], margins[:, None]).sum(0))


def _opposed(matrix: Floats) -> np.ndarray:
    sent, received = matrix.sum((0, 2)), matrix.sum((0, 1))
    role = np.sign(sent - received) * (np.maximum(sent, received) >= MOSTLY * (sent + received))
    return np.asarray(role[:, None] * role < 0)
