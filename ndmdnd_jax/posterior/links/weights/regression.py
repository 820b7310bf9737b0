"""Quantiles of a value given its features: a centre and a scale, each by ridge regression."""

import numpy as np

from ndmdnd_jax.posterior.links.weights.effects import Floats

QUANTILES = {"median": 0.5, "lower": 0.1, "upper": 0.9}
_RANDOM_FEATURES, _PENALTIES = 200, np.geomspace(10, 1e5, 9)


class Regression:
    """The inputs are the features and some fixed random features, max(features @ direction, 0).

    The fit has a closed form, so a small change in the data makes a small change in the result.
    The interval covers `wider` times as much as `QUANTILES` say.
    """

    def __init__(self, features: Floats, value: Floats, wider: float = 1) -> None:
        self._range = features.min(0), features.max(0)
        self._mean, self._sd = features.mean(0), np.maximum(features.std(0), 1e-3)
        size = features.shape[1]
        self._directions = np.random.default_rng(0).normal(
            0, size**-0.5, (size + 1, _RANDOM_FEATURES)
        )
        inputs = self._inputs(features)
        self._offset = inputs.mean(0)
        ridge = _Ridge(inputs - self._offset)
        self._centre, error = ridge.fit(value - features[:, 0])
        # A root is less skewed than the size of an error, and unlike its log has no far tail.
        root = np.sqrt(np.abs(error))
        self._scale, missed = ridge.fit(root)
        self._least = max(0.3 * root.mean(), 1e-3)
        standard = error / np.maximum(root - missed, self._least) ** 2
        levels = 0.5 + wider * (np.array(list(QUANTILES.values())) - 0.5)
        self._quantiles = np.quantile(standard, levels, method="weibull")

    def __call__(self, features: Floats) -> Floats:
        """[pairs, quantiles]"""
        inputs = self._inputs(features) - self._offset
        centre, root = (
            inputs @ slopes + intercept for slopes, intercept in (self._centre, self._scale)
        )
        scale = np.maximum(root, self._least) ** 2
        return (features[:, 0] + centre)[:, None] + np.outer(scale, self._quantiles)

    def _inputs(self, features: Floats) -> Floats:
        # Beyond the features of any edge, the regression would be guessing.
        plain = (np.clip(features, *self._range) - self._mean) / self._sd
        return np.hstack([plain, np.maximum(plain @ self._directions[1:] + self._directions[0], 0)])


class _Ridge:
    def __init__(self, centred: Floats) -> None:
        self._strengths, self._axes = np.linalg.eigh(centred.T @ centred)
        self._turned = centred @ self._axes
        self._shrink = 1 / (self._strengths[:, None] + _PENALTIES)  # [inputs, penalties]
        self._leverage = self._turned**2 @ self._shrink + 1 / (len(centred) + 1)

    def fit(self, value: Floats) -> tuple[tuple[Floats, float], Floats]:
        """The slopes and intercept under the best penalty, and the leave-one-out errors."""
        intercept = float(value.mean())
        slopes = (value @ self._turned)[:, None] * self._shrink
        errors = (value[:, None] - intercept - self._turned @ slopes) / (1 - self._leverage)
        best = (errors**2).sum(0).argmin()
        return (self._axes @ slopes[:, best], intercept), errors[:, best]
