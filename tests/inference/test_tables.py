"""Algorithm 1 against the enumerated posterior of four edges."""

from collections import Counter
from functools import cache
from itertools import product
from math import factorial, prod
from unittest.mock import patch

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from ndmdnd_jax.inference.tables import moves, reseat
from scipy.special import poch

from ndmdnd_jax.inference import kernels
from ndmdnd_jax.inference.edges import Layout
from ndmdnd_jax.inference.moves.tables.seating import first_seats
from ndmdnd_jax.inference.numerics.draws import make_key
from ndmdnd_jax.inference.packing import to_seated_state
from ndmdnd_jax.inference.priors import Structure, make_prior
from ndmdnd_jax.inference.record import Snapshot
from ndmdnd_jax.inference.state import Concentrations, Edges
from ndmdnd_jax.models.spec import model_spec

# A self-loop, a repeated edge, and a node that both sends and receives.
NODES = (0, 0, 0, 1, 0, 1, 1, 2)
TRUE = Concentrations(tau_pair=3.0, tau_block=1.5, gamma_block=2.5, tau_node=0.8, gamma_node=2.0)
# Few enough that the chain often finds every slot taken.
CAPACITY = 4
ROOM = 8
END_PAIRS = np.triu_indices(len(NODES), 1)


def seatings(customers, concentration):
    """Every seating of a Chinese restaurant, with its probability."""
    found = [((), 1.0)]
    for seated in range(customers):
        found = [
            ((*tables, table), chance * (tables.count(table) or concentration) / total)
            for total in [seated + concentration]
            for tables, chance in found
            for table in range(len(set(tables)) + 1)
        ]
    return found


@cache
def chance_of_nodes(blocks):
    """Sum over which ends open a node table, with beta integrated out."""
    cells = list(zip(blocks, NODES, strict=True))
    alike = [cells[:end].count(cell) for end, cell in enumerate(cells)]
    total = 0.0
    for opens in product(*([True, False] if others else [True] for others in alike)):
        tables = Counter(node for node, new in zip(NODES, opens, strict=True) if new)
        total += (
            prod(TRUE.tau_node if new else others for new, others in zip(opens, alike, strict=True))
            * prod(TRUE.gamma_node * factorial(number - 1) for number in tables.values())
            / poch(TRUE.gamma_node, sum(opens))
        )
    return total / prod(poch(TRUE.tau_node, size) for size in Counter(blocks).values())


def features(blocks, pair_tables, block_tables):
    """Which ends share a block, and how many blocks and tables there are, as indicators."""
    num_blocks = (blocks[:, :, None] == np.arange(CAPACITY)).any(1).sum(1)
    return np.hstack(
        [
            blocks[:, END_PAIRS[0]] == blocks[:, END_PAIRS[1]],
            num_blocks[:, None] == np.arange(1, CAPACITY + 1),
            pair_tables[:, None] == np.arange(1, 5),
            block_tables[:, None] == np.arange(2, 8),
        ]
    )


@pytest.fixture(scope="module")
def exact():
    rows = []
    for pairs, pair_chance in seatings(4, TRUE.tau_pair):
        by_role = seatings(max(pairs) + 1, TRUE.tau_block)
        for (senders, first), (receivers, second) in product(by_role, by_role):
            offset = max(senders) + 1
            tables = [t for pair in pairs for t in (senders[pair], offset + receivers[pair])]
            for dishes, chance in seatings(max(tables) + 1, TRUE.gamma_block):
                if max(dishes) < CAPACITY:
                    blocks = tuple(dishes[table] for table in tables)
                    weight = pair_chance * first * second * chance * chance_of_nodes(blocks)
                    rows.append((blocks, max(pairs) + 1, len(dishes), weight))
    *columns, weights = map(np.array, zip(*rows, strict=True))
    return np.average(features(*columns), 0, weights)


def start(concentrations):
    node = np.pad(np.array(NODES, np.int32), (0, 2 * ROOM - len(NODES)))
    degree = np.bincount(NODES, minlength=4).astype(np.int32)
    by_node = np.argsort(node, kind="stable").astype(np.int32)
    edges = Edges(np.int32(4), node, by_node, degree.cumsum(dtype=np.int32) - degree, degree)
    block = np.zeros((4, 2), np.uint16)
    weights = (concentrations, [1 / 3] * 3, 0, np.zeros((3, CAPACITY)))
    snapshot = Snapshot(block, *(np.array(each, np.float32) for each in weights))
    return to_seated_state(snapshot, first_seats(block), Layout(edges, np.arange(3))), edges


@jax.jit
def run(state, edges, with_t2, ends_apart):
    """The variants are switched by arguments, so that all share one compilation."""
    spec, names = model_spec("ndmdnd", {}, learn=False), kernels.TABLE_MOVES
    shared = kernels.Shared(edges, make_prior(spec, 3, CAPACITY), 0, 1, jnp.zeros(2))
    sizes = kernels.Sizes(1, ROOM, ROOM, ROOM)
    true_likelihood, true_t2 = reseat.likelihood, moves.redraw_dishes

    def likelihood(*arguments):
        fit = true_likelihood(*arguments)
        beside = jnp.where(ends_apart, fit.receiver, fit.receiver_beside_sender)
        return fit._replace(receiver_beside_sender=beside)

    def t2(key, seating, counts, *rest):
        return jax.lax.cond(
            with_t2, lambda: true_t2(key, seating, counts, *rest), lambda: (seating, counts)
        )

    def iteration(state, keys):
        for name, key in zip(names, keys, strict=True):
            state, _ = kernels.apply_move(name, key, state, shared, Structure.of(spec), sizes)
        return state, (state.block[: len(NODES)], state.seats[:4])

    keys = jax.random.split(make_key(jnp.zeros(2, jnp.uint32)), (20_000, len(names)))
    with patch.object(reseat, "likelihood", likelihood), patch.object(moves, "redraw_dishes", t2):
        return jax.lax.scan(iteration, state, keys)[1]


def largest_error(exact, concentrations=TRUE, with_t2=True, ends_apart=False):
    """In Monte Carlo standard errors, which come from the means of 100 stretches of the chain."""
    blocks, seats = map(np.asarray, run(*start(concentrations), with_t2, ends_apart))

    def distinct(tables):
        return 1 + (np.diff(np.sort(tables.reshape(len(tables), -1))) > 0).sum(1)

    drawn = features(blocks, distinct(seats[..., 0]), distinct(seats[..., 1:]))
    means = drawn.reshape(100, -1, len(exact)).mean(1)
    return np.max(np.abs(means.mean(0) - exact) / (means.std(0, ddof=1) / 10))


# Of 42 errors, the largest passes this once in a thousand seeds.
LIMIT = 4.5


@pytest.mark.parametrize("with_t2", [True, False])
def test_gives_the_enumerated_posterior(exact, with_t2):
    """On so few edges T2 would repair most faults of T1, so T1 is also run alone."""
    assert largest_error(exact, with_t2=with_t2) < LIMIT


def test_a_wrong_concentration_shows(exact):
    """The paper's (2) has tau_pair in the place of tau_block."""
    assert largest_error(exact, TRUE._replace(tau_block=TRUE.tau_pair)) > LIMIT


def test_ends_that_ignore_each_other_show(exact):
    """The paper's f(s, r) is not f(s) f(r) where both ends are in one block."""
    assert largest_error(exact, with_t2=False, ends_apart=True) > LIMIT
