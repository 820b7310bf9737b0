"""Algorithm 1 against the enumerated posterior of four edges."""

from functools import cache
from unittest.mock import patch

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from inference.proofs.partitions import chance_of_nodes, franchise
from inference.proofs.replicates import quickly_compiled
from ndmdnd_jax.inference.edges import Layout
from ndmdnd_jax.inference.moves.tables import moves, reseat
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
SPEC = model_spec("ndmdnd", TRUE._asdict(), learn=False)
# Few enough that the chain often finds every slot taken.
CAPACITY = 4
ROOM = 8
END_PAIRS = np.triu_indices(len(NODES), 1)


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
    nodes = cache(lambda blocks: chance_of_nodes(SPEC, NODES, blocks))
    rows = [
        (blocks, *tables, chance * nodes(tuple(map(blocks.index, blocks))))
        for blocks, *tables, chance in franchise(SPEC)
        if max(blocks) < CAPACITY
    ]
    *columns, parameters = map(np.array, zip(*rows, strict=True))
    return np.average(features(*columns), 0, parameters)


def start(concentrations):
    node = np.pad(np.array(NODES, np.int32), (0, 2 * ROOM - len(NODES)))
    degree = np.bincount(NODES, minlength=4).astype(np.int32)
    by_node = np.argsort(node, kind="stable").astype(np.int32)
    first, sides = degree.cumsum(dtype=np.int32) - degree, np.zeros_like(degree)
    edges = Edges(np.int32(4), node, by_node, first, degree, sides, np.array([0, 4], np.int32))
    block = np.zeros((4, 2), np.uint16)
    parameters = (concentrations, [1 / 3] * 3, 0, np.zeros((3, CAPACITY)))
    snapshot = Snapshot.plain(block, *(np.array(each, np.float32) for each in parameters))
    layout = Layout(edges, np.arange(3)[None], slice(None))
    return to_seated_state(snapshot, first_seats(block), layout), edges


@quickly_compiled
def run(state, edges, with_t2, ends_apart):
    """The variants are switched by arguments, so that all share one compilation."""
    prior = make_prior(SPEC, 3, CAPACITY)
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
        state = moves.update_seating(keys[0], state, edges)
        state = moves.update_seated_parameters(
            keys[1], state, edges, prior, Structure.of(SPEC), ROOM
        )
        return state, (state.block[: len(NODES)], state.seats[:4])

    keys = jax.random.split(make_key(jnp.zeros(2, jnp.uint32)), (20_000, 2))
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
