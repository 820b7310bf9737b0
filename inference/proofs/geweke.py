"""The Geweke test: a sampler that alternates with new data must stay in the model's prior.

Every replicate starts from its own draw of the NumPyro model, so no burn-in is needed and the
replicates are independent. If the moves are exact, no statistic changes on average: neither from
the first state to the last, nor across any one move. The second comparison is the sharper, since
other moves keep undoing what a wrong move does, and its changes add up over the iterations.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inference.proofs.cases import LEVEL_SHARES, MODELS
from inference.proofs.joint import draw_prior, redraw_data
from inference.proofs.replicates import Replicates, errors_from_zero, pick, recount
from ndmdnd_jax.models.spec import LEVEL_CONCENTRATION

Step = Callable[[np.random.Generator, Replicates], tuple[Replicates, dict]]
WHOLE = "whole iteration"


class Outcome(NamedTuple):
    errors: pd.DataFrame  # mean changes in standard errors: statistics by moves, and `WHOLE`
    changed: pd.DataFrame  # the share of replicates in which each statistic changed at all
    acceptance: dict[str, float]

    @property
    def worst(self) -> float:
        return float(np.abs(self.errors.to_numpy()).max())


def geweke(
    model: str, steps: Mapping[str, Step], number: int, iterations: int, seed: int = 0
) -> Iterator[Outcome]:
    """Run `number` replicates of any sampler, given as its steps. Report after each iteration."""
    rng = np.random.default_rng([seed, 1])
    replicates = draw_prior(model, number, seed)
    start = statistics(replicates)
    names = [*start, *(f"{a} x {b}" for i, a in enumerate(start) for b in list(start)[i:])]
    centre = np.mean(list(start.values()), 1)

    def measure(replicates: Replicates) -> NDArray:
        """The statistics and all their products, which test variances and correlations."""
        values = np.column_stack(list(statistics(replicates).values())) - centre
        left, right = np.triu_indices(len(centre))
        return np.hstack([values, values[:, left] * values[:, right]])

    first = last = measure(replicates)
    change, rates = defaultdict(float), defaultdict(list)
    for _ in range(iterations):
        for name, step in steps.items():
            before = last
            replicates, accepted = step(rng, replicates)
            last = measure(replicates)
            change[name] += last - before
            for kind, rate in accepted.items():
                rates[kind].append(rate)
        change[WHOLE] = last - first
        yield Outcome(
            pd.DataFrame({k: errors_from_zero(v) for k, v in change.items()}, names),
            pd.DataFrame({k: (v != 0).mean(0) for k, v in change.items()}, names),
            {label: float(np.mean(each)) for label, each in rates.items()},
        )
        replicates = redraw_data(rng, replicates, MODELS[model])
        last = measure(replicates)


def statistics(replicates: Replicates) -> dict[str, NDArray]:
    """None depends on how a side numbers its nodes and blocks, or on the eta of empty slots."""
    node, block, parameters = replicates.node, replicates.block, replicates.state.parameters
    counts = recount(node, block, replicates.capacity)
    sender, receiver = block[:, ::2], block[:, 1::2]
    share = pick(counts.node.reshape(len(node), -1), node * replicates.capacity + block)
    pair, level = sender * replicates.capacity + receiver, replicates.level
    together = pair[:, :, None] == pair[:, None]
    concentrations = parameters.concentrations._asdict() | {
        "gamma_node of receivers": parameters.gamma_receivers,
        "evenness": parameters.evenness[:, 0],
        "evenness of receivers": parameters.evenness[:, 1],
    }
    values = {
        "nodes": (replicates.edges.degree > 0).sum(1),
        "blocks": (counts.block > 0).sum(1),
        "blocks of one end": (counts.block == 1).sum(1),
        "largest block": counts.block.max(1),
        "block pairs": (counts.pair > 0).sum((1, 2)),
        "largest pair": counts.pair.max((1, 2)),
        "edges within a block": (sender == receiver).sum(1),
        "shares": (1 / share).sum(1).round(),
        "log share": np.log(share).mean(1),
        "log chance of the levels": _log_chance_of_levels(together, level),
        "unknown beside the first level": (
            together & (level[:, :, None] == 0) & (level[:, None] == 1)
        ).sum((1, 2)),
        # Near a discount of 1, the plain log of beta has no useful mean.
        "log beta": np.log(pick(parameters.beta, node) + 1e-4).mean(1),
        "unseen": parameters.unseen.mean(1),
        "log tau_k": np.log(pick(parameters.block_tau, block)).mean(1),
        "log eta": pick(parameters.log_eta, block).mean(1),
        # The floor is for a block that may not take the role at all.
        "log pi_s": np.maximum(pick(parameters.log_pi[:, 0], sender), -30).mean(1),
        "log pi_r": np.maximum(pick(parameters.log_pi[:, 1], receiver), -30).mean(1),
        "pi_s of receivers": np.exp(pick(parameters.log_pi[:, 0], receiver)).mean(1),
        "receivers in odd slots": (receiver % 2).mean(1) * replicates.edges.side.any(1),
    } | {f"log {name}": np.log(value) for name, value in concentrations.items()}
    return {name: value.astype(np.float64) for name, value in values.items()}


def _log_chance_of_levels(together: NDArray, level: NDArray) -> NDArray:
    """Given the block pairs, over that with no blocks. `together` marks edges of one pair."""
    earlier = np.tril(together & (level[:, None] > 0), -1)
    alike = (earlier & (level[:, :, None] == level[:, None])).sum(2)
    share = np.array(LEVEL_SHARES)[level - 1]
    gain = (alike / share + LEVEL_CONCENTRATION) / (earlier.sum(2) + LEVEL_CONCENTRATION)
    return np.where(level > 0, np.log(gain), 0).sum(1)
