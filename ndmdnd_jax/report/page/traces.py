"""The chains' traces, as lines for an SVG that is 1,000 wide and 100 high."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ndmdnd_jax.report.plots.canvas import colour

# Longer chains are thinned evenly, so that the page does not grow with the number of draws.
_MOST_POINTS = 250


def describe_trace(trace: ArrayLike) -> dict[str, Any]:
    """`trace` is [chains, draws]."""
    values = np.asarray(trace, float)
    num_draws, finite = values.shape[1], values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    # A single draw is taken twice, and so shows as a level line.
    draws = np.linspace(0, num_draws - 1, np.clip(num_draws, 2, _MOST_POINTS)).round().astype(int)
    across = np.linspace(0, 1000, len(draws))
    down = (
        100 * (high - values[:, draws]) / (high - low) if high > low else values[:, draws] * 0 + 50
    )
    lines = [
        " ".join(map("{:.0f},{:.1f}".format, across[shown].tolist(), chain[shown].tolist()))
        for chain, shown in zip(down, np.isfinite(down), strict=True)
    ]
    return {
        "lines": [(colour(chain), points) for chain, points in enumerate(lines)],
        "bounds": [high, low] if high > low else [high],
        "num_draws": num_draws,
    }
