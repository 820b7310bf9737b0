"""Why a link is expected: the edges at its two ends without which it would be much less so.

Each candidate is a true fact of the data, with the edges that state it. The prediction is worked
out again without those edges, and the candidates that lower it most are the reasons.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import expit

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.cases import Cases
from ndmdnd_jax.posterior.links.chunks import CELLS, slices
from ndmdnd_jax.posterior.links.edge_set import Positions
from ndmdnd_jax.posterior.links.leaving_out import scores_of_cases
from ndmdnd_jax.posterior.links.tables import Links
from ndmdnd_jax.posterior.sample import Sample

# Of each end's edges, those to this many of its likest partners are tried.
_MOST_TRIED, _MOST_REASONS = 16, 4
_USUAL, _NUM_USUAL = "usual edge", 12
# Pairs that are explained together share the passes over the draws.
_PAIRS_AT_ONCE = 40
# Effects are ratios of scores from the same draws, so few draws tell them well.
_MOST_DRAWS = 8
# A reason has at least this share of the best one's effect on the log odds.
_LEAST_OF_BEST = 0.2
# Of an observed edge, one asks what speaks for it at all. So its reasons must count for something.
_LEAST_IF_OBSERVED = 0.2

SIMILAR_SOURCE, SIMILAR_TARGET = "similar source", "similar target"
CHAIN, BACKWARD_CHAIN, REVERSE = "chain", "backward chain", "reverse edge"
SHARED_SOURCE, SHARED_TARGET = "shared source", "shared target"


Pair = tuple[int, int, int]  # a source, a target, and their edge or -1


class Reason(NamedTuple):
    kind: str
    node: int
    edges: tuple[int, ...]
    shared: int = 0  # the partners that a similar node has in common with its like
    effect: float = 1  # how many times as high the link's odds are as without `edges`


class Evidence(NamedTuple):
    source: int
    target: int
    edge: int  # the link's own, or -1. An observed link is judged without it.
    reasons: list[Reason]
    lift: float  # over a usual pair
    block_lift: float  # the score over what degrees alone give


class Explainer:
    def __init__(self, sample: Sample, links: Links, label: Positions) -> None:
        self._sample, self._links, self._edge_set = sample, links, links.edge_set
        self._draws = list(sample.spaced_draws(_MOST_DRAWS))
        self._label, self._directed = label, sample.network.directed

    def __call__(self, source: Positions, target: Positions) -> list[Evidence]:
        parts = slices(len(source), CELLS // _PAIRS_AT_ONCE)
        return [each for part in parts for each in self._explain(source[part], target[part])]

    def _explain(self, source: Positions, target: Positions) -> list[Evidence]:
        own = self._edge_set.find(source, target)
        pairs = list(zip(source.tolist(), target.tolist(), own.tolist(), strict=True))
        tried = [self._trials(*pair) for pair in pairs]
        score, log_odds, falls = self._falls(pairs, [[(x,) for x in each] for each in tried])
        strongest = list(map(_strongest, tried, falls, own >= 0))
        # Effects do not add up, so the sets of the strongest are tried too.
        sets = [self._sets(pair, each) for pair, (each, _) in zip(pairs, strongest, strict=True)]
        joint = self._falls(pairs, sets)[2]
        lift = expit(log_odds) / self._links.predictor.usual
        block_lift = score / self._by_degrees(source, target, own)
        found = []
        for at, (_, usual) in enumerate(strongest):
            gains = joint[at] - usual * np.array([len(_edges_of(each)) for each in sets[at]])
            reasons = list(sets[at][gains.argmax()]) if len(gains) else []
            found.append(Evidence(*pairs[at], reasons, lift[at], block_lift[at]))
        return found

    def _falls(
        self, pairs: list[Pair], sets: list[list[tuple[Reason, ...]]]
    ) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
        """Each pair's score and log odds, and how far those odds fall without each of its sets."""
        source, target, own = np.array(pairs, np.intp).T
        # A pair's first case lacks only its own edge.
        lacking = [
            [*([edge] if edge >= 0 else []), *_edges_of(reasons)]
            for edge, its in zip(own.tolist(), sets, strict=True)
            for reasons in [(), *its]
        ]
        sizes = [1 + len(its) for its in sets]
        first, pair = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(own)), sizes)
        ends = (source, target) if self._directed else self._edge_set.busier_first(source, target)
        case = np.repeat(np.arange(len(pair)), list(map(len, lacking)))
        edge = np.array([each for edges in lacking for each in edges], np.intp)
        cases = Cases(self._edge_set, ends[0][pair], ends[1][pair], case, edge)

        score = scores_of_cases(self._draws, cases)
        # For an absent link, all draws give the score that `predict` has.
        score *= np.where(own < 0, self._links.scorer(source, target) / score[first], 1)[pair]
        log_odds = self._links.predictor.log_odds_of_cases(cases, score)
        falls = np.split(log_odds[first][pair] - log_odds, first[1:])
        return score[first], log_odds[first], [each[1:] for each in falls]

    def _sets(self, pair: Pair, reasons: list[Reason]) -> list[tuple[Reason, ...]]:
        """Reasons that took in most of the ends' edges would single out nothing."""
        most = self._edge_set.degree[list(pair[:2])].sum() / 2
        return [
            each
            for size in range(1, _MOST_REASONS + 1)
            for each in combinations(reasons, size)
            if size == 1 or len(_edges_of(each)) <= most
        ]

    def _trials(self, source: int, target: int, own: int) -> list[Reason]:
        """The candidates, and some edges that are evenly spread over those of the two ends."""
        edges = np.concatenate(
            [_row(each, end) for each in self._edge_set.incident for end in (source, target)]
        )
        edges = edges[edges != own]
        spread = edges[:: -(-len(edges) // _NUM_USUAL) or 1].tolist()
        return self._candidates(source, target) + [Reason(_USUAL, source, (x,)) for x in spread]

    def _by_degrees(self, source: Positions, target: Positions, own: Positions) -> np.ndarray:
        """The chance of the next edge in one block. An end with no edge counts as half of one."""
        ends, size = self._sample.ends, self._sample.network.num_nodes
        lost = self._sample.repeats[own] * (own >= 0)
        sent, received = (np.bincount(end, minlength=size) for end in ends.T)
        if not self._directed:
            sent = received = sent + received
        product = np.maximum(sent[source] - lost, 0.5) * np.maximum(received[target] - lost, 0.5)
        return np.asarray(product / len(ends) ** 2 / (1 if self._directed else 2))

    def _candidates(self, source: int, target: int) -> list[Reason]:
        if source == target:
            return []
        found = list(self._paths(source, target))
        used = {reason.node for reason in found} | {source, target}
        for kind, side, end, like in (
            (SIMILAR_SOURCE, 0, target, source),
            (SIMILAR_TARGET, 1, source, target),
        ):
            found += self._similar(kind, side, end, like, used)
        return found

    def _paths(self, source: int, target: int) -> Iterator[Reason]:
        """The edge back, and the ways through one other node. Those with rare ones come first."""
        sent, received = self._partners
        if self._directed and (back := self._find(target, source)) >= 0:
            yield Reason(REVERSE, target, (back,))
        ways = {CHAIN: (0, 1), SHARED_TARGET: (0, 0), SHARED_SOURCE: (1, 1), BACKWARD_CHAIN: (1, 0)}
        for kind, sides in ways.items() if self._directed else [(SHARED_TARGET, (0, 0))]:
            near = [
                _row((sent, received)[side], end)
                for side, end in zip(sides, (source, target), strict=True)
            ]
            between = np.setdiff1d(np.intersect1d(near[0], near[1]), [source, target])
            between = between[np.argsort(self._edge_set.degree[between], kind="stable")]
            for node in between[: _MOST_TRIED // 2].tolist():
                pairs = (
                    (node, end) if side else (end, node)
                    for side, end in zip(sides, (source, target), strict=True)
                )
                yield Reason(kind, node, tuple(self._find(*pair) for pair in pairs))

    def _similar(self, kind: str, side: int, end: int, like: int, used: set[int]) -> list[Reason]:
        """Those of one end's partners that share partners with the other end, or its block."""
        partners = self._partners[side]
        others = np.setdiff1d(_row(self._partners[1 - side], end), list(used))
        own = np.setdiff1d(_row(partners, like), [end])
        theirs = partners[others]
        shared = theirs[:, own].sum(1)
        likeness = shared / np.sqrt(np.maximum(np.diff(theirs.indptr), 1))
        is_like = (shared > 0) | (self._label[others] == self._label[like])
        best = np.argsort(-likeness, kind="stable")
        return [
            Reason(
                kind, node, (self._find(end, node) if side else self._find(node, end),), int(count)
            )
            for node, count in zip(
                others[best[is_like[best]]].tolist(), shared[best[is_like[best]]], strict=True
            )
        ][:_MOST_TRIED]

    def _find(self, source: int, target: int) -> int:
        return int(self._edge_set.find(np.array([source]), np.array([target]))[0])

    @cached_property
    def _partners(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """[nodes, nodes] whom each sends to, and whom it receives from."""
        (source, target, _), size = edges_of(self._sample.network), self._sample.network.num_nodes
        sent = sparse.csr_array((np.ones(len(source), np.int32), (source, target)), (size, size))
        if not self._directed:
            return (sent := sent.maximum(sent.T)), sent
        return sent, sent.T.tocsr()


def _strongest(
    tried: list[Reason], falls: np.ndarray, is_observed: bool
) -> tuple[list[Reason], float]:
    """With their effects, and the fall that they are measured from.

    Where all nodes have about as many edges, losing any edge makes another look likelier. That says
    nothing of this link, so a reason is then measured against the loss of a usual edge.
    """
    is_usual = np.array([each.kind == _USUAL for each in tried], bool)
    if is_usual.all():
        return [], 0
    usual, sizes = min(falls[is_usual].mean(), 0), np.array([len(each.edges) for each in tried])
    effects = np.where(is_usual, 0, falls - sizes * usual)
    least = max(_LEAST_OF_BEST * effects.max(), _LEAST_IF_OBSERVED if is_observed else 1e-6)
    best = np.argsort(-effects, kind="stable")[: _MOST_REASONS + 1].tolist()
    return [
        tried[at]._replace(effect=np.exp(effects[at])) for at in best if effects[at] >= least
    ], usual


def _edges_of(reasons: tuple[Reason, ...]) -> list[int]:
    return sorted({edge for reason in reasons for edge in reason.edges})


def _row(matrix: sparse.csr_array, row: int) -> Positions:
    return np.asarray(matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]])
