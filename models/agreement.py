"""Do the NumPyro models and `simulate` agree with a plain restaurant process?

Run from the repository's root: python -m models.agreement
"""

import random
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import jax
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from numpyro.infer import Predictive

import ndmdnd_jax as nd
from inference.proofs.replicates import quickly_compiled
from models.plain_restaurant import plain_edges
from ndmdnd_jax.models.spec import PAPER_VALUES

SITES = ("source", "target", "sender_block", "receiver_block", "weight_level")


def counts(draws: Iterable[ArrayLike]) -> pd.DataFrame:
    """A row for each draw, which is an array of edges by `SITES`."""
    rows = []
    for draw in draws:
        source, target, sender, receiver, level = np.transpose(draw).tolist()
        rows.append(
            {
                "nodes": len({*source, *target}),
                "sources": len(set(source)),
                "targets less sources": len(set(target)) - len(set(source)),
                "largest degree": max(Counter(source + target).values()),
                "distinct edges": len(set(zip(source, target, strict=True))),
                "blocks": len({*sender, *receiver}),
                "block pairs": len(set(zip(sender, receiver, strict=True))),
                "memberships": len(set(zip(source + target, sender + receiver, strict=True))),
                "levels of pairs": len(set(zip(sender, receiver, level, strict=True))),
                "sum of levels": sum(level),
            }
        )
    return pd.DataFrame(rows)


def numpyro_counts(
    model: str, num_edges: int, num_draws: int, options: Mapping[str, Any]
) -> pd.DataFrame:
    predictive = Predictive(getattr(nd.models, model), num_samples=num_draws, return_sites=SITES)
    sites = quickly_compiled(lambda key: predictive(key, num_edges, **options))(jax.random.key(0))
    edges = np.stack([sites.get(name, np.zeros((num_draws, num_edges), int)) for name in SITES], -1)
    if model == "ndmdnd" and options.get("separate_roles"):
        # Each side numbers its own nodes and blocks from 0.
        edges[..., [1, 3]] += edges.max() + 1
    return counts(edges)


def simulate_counts(
    model: str, num_edges: int, num_draws: int, options: Mapping[str, Any]
) -> pd.DataFrame:
    draws = (nd.simulate(model, num_edges, seed=seed, **options).edges for seed in range(num_draws))
    return counts(np.pad(edges, ((0, 0), (0, len(SITES) - edges.shape[1]))) for edges in draws)


def plain_counts(
    model: str, num_edges: int, num_draws: int, options: Mapping[str, Any]
) -> pd.DataFrame:
    rng = random.Random(0)
    return counts(plain_edges(rng, model, num_edges, options) for _ in range(num_draws))


def z_scores(first: pd.DataFrame, second: pd.DataFrame) -> pd.Series:
    """Differences of the means, and of the variances, in Monte Carlo standard errors."""
    first, second = (
        table.join(((table - table.mean()) ** 2).add_prefix("variance of "))
        for table in (first, second)
    )
    return (first.mean() - second.mean()) / np.hypot(first.sem(), second.sem()).clip(1e-12)


def main() -> None:
    separate = {"separate_roles": True}
    ours = {"node_prior": "adaptive", "level_shares": (0.6, 0.3, 0.1)}
    cases = [("ndmdnd", extra) for extra in ({}, separate, ours, ours | separate)]
    for model, extra in [*cases, ("mdnd", {}), ("mdnd", separate)]:
        arguments = (model, 300, 1000, PAPER_VALUES[model] | extra)
        plain = plain_counts(*arguments)
        print(f"\n{model} {extra or ''}: means of 1,000 draws of 300 edges, at the paper's values")
        means = {"plain": plain.mean()}
        for name, source in {"NumPyro": numpyro_counts, "simulate": simulate_counts}.items():
            drawn = source(*arguments)
            means[name] = drawn.mean()
            print(f"{name}: largest difference {z_scores(drawn, plain).abs().max():.1f} errors")
        print(pd.DataFrame(means).round(2))


if __name__ == "__main__":
    main()
