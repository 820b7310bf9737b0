"""`fit` on four edges against the forward process, kept whenever it draws that very network."""

from functools import cache
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import ndmdnd_jax as nd
from inference.proofs.replicates import pick, seat_rows

EDGES = np.array([(0, 1), (0, 1), (2, 3), (2, 2)])
VALUES = {"tau_pair": 3.0, "tau_block": 2.0, "gamma_block": 1.5, "tau_node": 1.0, "gamma_node": 5.0}
# The last stands for that many blocks or more.
NUM_BLOCKS = np.arange(1, 6)
_AT_ONCE, NUM_CHAINS, _BATCHES_PER_CHAIN = 50_000, 4, 10


def forward(rng: np.random.Generator, number: int) -> tuple[NDArray, NDArray]:
    """The node and the block of every end, for `number` networks from the NDMDND's restaurants."""

    def seat_tables(table: NDArray, restaurant: NDArray | int, concentration: str) -> NDArray:
        """Each table goes on as one customer. The others wait in a restaurant of their own."""
        opener = _first_alike(table)
        restaurant = np.where(opener == np.arange(EDGES.size), restaurant + 1, 0)
        return pick(seat_rows(rng, restaurant, VALUES[concentration]), opener)

    role = np.arange(EDGES.size) % 2
    pair_table = seat_rows(rng, np.zeros((number, len(EDGES)), int), VALUES["tau_pair"])
    block_table = seat_tables(2 * pair_table.repeat(2, 1) + role, role, "tau_block")
    block = seat_tables(block_table, 0, "gamma_block")
    node_table = seat_rows(rng, block, VALUES["tau_node"])
    return seat_tables(node_table, 0, "gamma_node"), block


def _first_alike(values: NDArray) -> NDArray:
    return (values[:, :, None] == values[:, None]).argmax(2)


def _pattern(node: NDArray) -> NDArray:
    """One number for each network, whatever its nodes are called."""
    return _first_alike(node) @ EDGES.size ** np.arange(EDGES.size)


@cache
def by_rejection(num_draws: int) -> pd.DataFrame:
    """A row for each kept draw. Edges are exchangeable, so they may come in any order."""
    rng, kept = np.random.default_rng(0), []
    wanted = _pattern(np.array([np.ravel(order) for order in permutations(EDGES)]))
    for _ in range(num_draws // _AT_ONCE):
        node, block = forward(rng, _AT_ONCE)
        kept.extend(len(set(each)) for each in block[np.isin(_pattern(node), wanted)].tolist())
    return pd.DataFrame(indicators(np.array(kept)))


def by_fit(sampler: str, num_samples: int, **changed: float) -> pd.DataFrame:
    edges = pd.DataFrame(EDGES, columns=["source", "target"])
    return stretches(edges, num_samples, weights="count", sampler=sampler, **VALUES | changed)


def stretches(network: Any, num_samples: int, **options: Any) -> pd.DataFrame:
    """A row for each stretch of a chain of `fit`, long enough for the rows to be independent."""
    fit = nd.fit(
        network,
        num_chains=NUM_CHAINS,
        num_warmup=50,
        num_samples=num_samples,
        max_blocks=32,
        calibrate=False,
        progress_bar=False,
        **options,
    )
    draws = fit.to_arviz().posterior["num_blocks"].to_numpy()
    batches = draws.reshape(NUM_CHAINS * _BATCHES_PER_CHAIN, -1)
    return pd.DataFrame({name: each.mean(1) for name, each in indicators(batches).items()})


def indicators(num_blocks: NDArray) -> dict[str, NDArray]:
    capped = np.minimum(num_blocks, NUM_BLOCKS[-1])
    return {str(number): capped == number for number in NUM_BLOCKS} | {"mean": num_blocks}


def errors_apart(first: pd.DataFrame, second: pd.DataFrame) -> float:
    """The largest difference between the columns' means, in standard errors."""
    errors = (first.mean() - second.mean()) / np.hypot(first.sem(), second.sem())
    return errors.abs().max(skipna=False)
