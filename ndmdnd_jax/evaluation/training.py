"""Train the link layer on the inner hold-out, and keep it only if it helps."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, minimize
from scipy.special import expit, log_expit

from ndmdnd_jax.evaluation.inner import InnerPairs
from ndmdnd_jax.posterior.links.edge_set import EdgeSet
from ndmdnd_jax.posterior.links.features import Features
from ndmdnd_jax.posterior.links.layer import Arrays, Coefficients, Floats, Layer, Scaling, log_score
from ndmdnd_jax.posterior.links.node_features import Columns
from ndmdnd_jax.posterior.links.paths import neighbour_limit
from ndmdnd_jax.posterior.links.possible import unit_of_stakes
from ndmdnd_jax.support.threads import in_threads, native_pools

_FOLDS, _UNITS, _STEPS, _PILOT_STEPS = 4, 12, 50, 20
# Each network trains on about this many hard non-edges a link, and on this share of the easy ones.
_USED_PER_LINK, _LEAST_CHANCE = 5, 0.05
# The precision of a normal prior on each coefficient, bar the score's own.
_PENALTY = 10.0
# A feature counts by its logarithm from about this share of its usual value.
_UNIT = 0.3
# The layer's shares in a blend with the score.
_SHARES = (0.25, 0.5, 0.75, 1.0)
# Half of the usual margin: the layer and the score that it is set against share their draws.
_MARGIN = 0.01


def train_layer(pairs: InnerPairs, score: Floats, rng: np.random.Generator) -> Arrays:
    """The mean of one network per fold, blended with the score as the unseen folds advise."""
    about = (
        neighbour_limit(pairs.split.whole),
        not pairs.all_linked,
        unit_of_stakes(pairs.split.whole),
    )
    columns = Features(pairs.split.train, *about)(pairs.source, pairs.target)
    scaling = _scaling(score, columns)
    inputs = scaling.inputs(score, columns).astype(np.float32)
    labelled = pairs.labelled
    # With this offset the fit gives the odds among all pairs, however the non-edges were drawn.
    offset = -np.log(pairs.expected).astype(np.float32)
    # A pair drawn twice stays in one fold.
    keys = EdgeSet(pairs.split.train).keys(pairs.source, pairs.target)
    fold = rng.integers(_FOLDS, size=len(keys))[np.unique(keys, return_inverse=True)[1]]

    fold_rngs, unseen = rng.spawn(_FOLDS), np.empty(len(fold))

    def fit_without(left_out: int) -> Coefficients:
        own_rng, out = fold_rngs[left_out], fold == left_out
        used = ~out & (labelled.is_link | (own_rng.random(len(fold)) < chance))
        data = (inputs[used], labelled.is_link[used], (offset - np.log(chance))[used])
        member, intercept = _fit(*data, own_rng, _UNITS, _STEPS)
        unseen[out] = member.log_odds(inputs[out]) + intercept
        return member

    # Threads within a product would slow it down, and make the sums depend on the machine.
    with native_pools().limit(limits=1):
        chance = _chance_of_use(inputs, labelled.is_link, offset)
        members = in_threads(fit_without, range(_FOLDS))

    score_slope = _slope(log_score(score), labelled.is_link, offset)
    blends = {
        share: share * unseen + (1 - share) * score_slope * log_score(score) for share in _SHARES
    }
    areas = {share: labelled.precisions(blend).mean() for share, blend in blends.items()}
    share = max(_SHARES, key=areas.__getitem__)
    found = {"layer_auc_pr": np.array([labelled.precisions(score).mean(), areas[share]])}
    if not labelled.clearly_better(blends[share], score, _MARGIN):
        return found | {"score_slope": np.asarray(score_slope)}
    linear = share * np.mean([each.linear for each in members], 0)
    linear[0] += (1 - share) * score_slope * scaling.spread[0]
    _, hidden, bias, output = (np.concatenate(each, -1) for each in zip(*members, strict=True))
    slope = _slope(blends[share], labelled.is_link, offset)
    coefficients = Coefficients(slope * linear, hidden, bias, slope * share * output / _FOLDS)
    return found | Layer(scaling, coefficients, *about).to_arrays()


def _chance_of_use(inputs: Floats, is_link: NDArray[np.bool_], offset: Floats) -> Floats:
    """A non-edge that a linear fit already rules out teaches little, and so is seldom used."""
    coefficients, intercept = _fit(
        inputs, is_link, offset, np.random.default_rng(0), 0, _PILOT_STEPS
    )
    mistaken = expit(coefficients.log_odds(inputs) + intercept + offset)
    return np.clip(_USED_PER_LINK * mistaken, _LEAST_CHANCE, 1).astype(np.float32)


def _slope(values: Floats, is_link: NDArray[np.bool_], offset: Floats) -> float:
    """The log odds of a link per unit of `values`.

    Links that the network itself lacks pass for non-edges here. So a pair that is a link with
    chance expit(z) is a held-out one with chance c expit(z), for some ceiling c.
    """
    centred = values - np.median(values[is_link])

    def loss(parameters: Floats) -> float:
        slope, intercept, ceiling = parameters
        z = slope * centred + intercept
        log_odds = np.log(ceiling) + z + log_expit(-z - np.log1p(-ceiling))
        return _logistic_loss(log_odds + offset, is_link) / is_link.sum()

    start = [1, -np.median(offset[is_link]), 0.6]
    return float(minimize(loss, start, bounds=[(0.1, 10), (None, None), (0.3, 0.999)]).x[0])


def _logistic_loss(log_odds: Floats, is_link: NDArray[np.bool_]) -> float:
    # Several times faster than log_expit.
    losses = np.log1p(np.exp(-np.abs(log_odds))) + np.maximum(log_odds, 0) - is_link * log_odds
    return float(losses.sum(dtype=np.float64))


def _scaling(score: Floats, columns: Columns) -> Scaling:
    names = [name for name, values in columns.items() if values.min() < values.max()]
    unit = np.array(
        [_UNIT * np.median(columns[name][columns[name] > 0]) for name in names], np.float64
    )
    size = len(names)
    logs = Scaling(names, unit, np.full(size, np.inf), np.zeros(1), np.ones(1)).inputs(
        score, columns
    )
    return Scaling(names, unit, logs[:, 1:].max(0), logs.mean(0), np.maximum(logs.std(0), 1e-3))


def _fit(
    inputs: Floats,
    is_link: NDArray[np.bool_],
    offset: Floats,
    rng: np.random.Generator,
    units: int,
    steps: int,
) -> tuple[Coefficients, float]:
    """Penalised logistic loss. Bounds keep every path from the score to the output rising."""
    size = inputs.shape[1]
    cuts = np.cumsum([size, size * units, units, units])

    def unpack(vector: Floats) -> Coefficients:
        linear, hidden, bias, output, _ = np.split(vector, cuts)
        return Coefficients(linear, hidden.reshape(size, units), bias, output)

    # The last entry is an intercept. The unpacked arrays are views, which fill these in.
    start, penalty = np.zeros((2, cuts[-1] + 1))
    lowest = np.full_like(start, -np.inf)
    first, least, cost = unpack(start), unpack(lowest), unpack(penalty)
    first.hidden[:] = rng.normal(0, size**-0.5, first.hidden.shape)
    first.bias[:], first.output[:], first.linear[0] = rng.normal(0, 0.5, units), 0.3, 1
    start[-1] = np.log(is_link.mean()) - np.median(offset)
    # tanh is odd, so units lose nothing by having positive outputs.
    least.linear[0], least.hidden[0], least.output[:] = 1e-3, 0, 0
    cost.linear[1:] = cost.hidden[:] = cost.output[:] = _PENALTY

    def loss(vector: Floats) -> tuple[float, Floats]:
        coefficients = unpack(vector.astype(np.float32))
        active = np.tanh(inputs @ coefficients.hidden + coefficients.bias)
        log_odds = (
            inputs @ coefficients.linear + active @ coefficients.output + offset + float(vector[-1])
        )
        error = expit(log_odds) - is_link
        inner = (1 - active**2) * coefficients.output * error[:, None]
        slopes = (error @ inputs, inputs.T @ inner, inner.sum(0), error @ active, error.sum())
        gradient = np.concatenate([np.ravel(each) for each in slopes]) + penalty * vector
        return _logistic_loss(log_odds, is_link) + penalty @ vector**2 / 2, gradient

    bounds, options = Bounds(lowest, np.inf), {"maxiter": steps}
    best = minimize(loss, np.maximum(start, lowest), jac=True, bounds=bounds, options=options).x
    return unpack(best), float(best[-1])
