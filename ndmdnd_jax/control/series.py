"""Rows of B = I + W + W² + ..., the inverse of I - W, without forming B."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import LinearOperator, SuperLU, gmres, splu

from ndmdnd_jax.control.rings import among, keeping, reached, rows_of
from ndmdnd_jax.control.stakes import Floats, Positions

_MOST_CELLS, _MOST_FILL, _SMALL_RING = 200_000, 10_000_000, 16
_STEPS, _RESTARTS, _PRECISION = 25, 8, 1e-14


class Series:
    """W must have no closed ring, and is fastest with its nodes in `downward_order`.

    In that order, I - W is triangular but for its rings. Factoring adds, for each holding, at most
    as many entries as its holder's ring has members, so small rings are solved exactly. A large
    ring's upward holdings are left out of the factors, and GMRES corrects for them.
    """

    def __init__(self, matrix: csr_array, ring_size: Positions) -> None:
        self._matrix, self._ring_size = matrix, ring_size

    def rows(self, starts: Positions) -> Iterator[tuple[Positions, Positions, Floats]]:
        """Batches of (some starts, nodes, B[those starts, nodes]). B is 0 at the other nodes."""
        below = np.sort(reached(self._matrix, starts))
        if len(below) < 0.7 * len(self._ring_size):
            part = Series(among(self._matrix, below), self._ring_size[below])
            for some, nodes, values in part.rows(np.searchsorted(below, starts)):
                yield below[some], below[nodes], values
        elif len(starts) > 1 and len(starts) * len(below) > _MOST_CELLS:
            for half in np.array_split(starts, 2):
                yield from self.rows(half)
        elif len(starts):
            units = np.zeros((len(starts), len(self._ring_size)))
            units[np.arange(len(starts)), starts] = 1
            yield starts, np.arange(len(self._ring_size)), self.times(units)

    def times(self, vectors: Floats) -> Floats:
        """vectors @ B."""
        factors, left_out = self._split
        if not left_out.nnz:
            return factors.solve(vectors.T).T
        return np.array([self._iterate(vector) for vector in vectors])

    @cached_property
    def _split(self) -> tuple[SuperLU, csr_array]:
        matrix, holder = self._matrix, rows_of(self._matrix)
        large = self._ring_size > max(_SMALL_RING, _MOST_FILL // max(matrix.nnz, 1))
        upward = large[holder] & (matrix.indices < holder)
        return _factored(keeping(matrix, ~upward), "NATURAL"), keeping(matrix, upward)

    def _iterate(self, vector: Floats) -> Floats:
        """Solve y - y F U = vector, where F is the inverse that `_split` has. Then take y F."""
        factors, upward = self._split
        if not upward.nnz:
            return factors.solve(vector)
        system = LinearOperator(upward.shape, lambda y: y - factors.solve(y) @ upward, dtype=float)
        guess = vector
        for _ in range(_RESTARTS):
            enough = _PRECISION * np.linalg.norm(guess)
            guess, failed = gmres(
                system, vector, guess, rtol=0, atol=enough, restart=_STEPS, maxiter=1
            )
            if not failed:
                return factors.solve(guess)
        # Steps are slow where a ring is long and thin, and such a ring has sparse factors.
        self._split = _factored(self._matrix, "COLAMD"), csr_array(upward.shape)
        return self._iterate(vector)


def _factored(matrix: csr_array, order: str) -> SuperLU:
    """No company is held over 100%, so the diagonal dominates and needs no pivoting."""
    system = (eye_array(matrix.shape[0], format="csr") - matrix).T
    return splu(system, order, diag_pivot_thresh=0, relax=1, panel_size=1)
