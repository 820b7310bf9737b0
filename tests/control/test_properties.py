"""Random networks with rings, against dense algebra and the definitions taken literally."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndmdnd_jax as nd
from ndmdnd_jax.control import common, paths, series
from ndmdnd_jax.control.rings import find_rings
from ndmdnd_jax.control.trees import group_of
from ndmdnd_jax.network.network import from_positions

pytestmark = pytest.mark.filterwarnings("ignore:A closed ring")
examples = settings(max_examples=100, deadline=None, derandomize=True, database=None)


@st.composite
def holdings(draw):
    """Whole percentages, in steps that make ties and closed rings common."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    size, step = draw(st.integers(2, 12)), draw(st.sampled_from([1, 10, 25]))
    held = np.zeros((size, size), int)
    for company in range(size):
        others = np.delete(np.arange(size), company)
        holders = rng.permutation(others)[: rng.integers(company == 0, 4)]
        shares = rng.dirichlet(np.r_[np.ones(len(holders)), rng.choice([1e-9, 0.5])] + 1e-3)
        held[holders, company] = step * rng.multinomial(100 // step, shares)[:-1]
    held[1, 0] += not held.any()
    return held


def owned_as(held, *threshold, **options):
    holder, company = np.nonzero(held)
    network = from_positions(pd.RangeIndex(len(held)), holder, company, held[holder, company])
    return nd.ownership(network, *threshold, unit="percent", **options)


def dense(table, size):
    assert not table.duplicated(["holder", "company"]).any()
    matrix = np.zeros((size, size))
    matrix[table["holder"], table["company"]] = table["integrated"]
    return matrix


def by_inverse(held, damping=0.0):
    stakes = held / 100 * (1 - damping)
    inverse = np.linalg.inv(np.eye(len(held)) - stakes)
    return inverse @ stakes / np.diag(inverse)[:, None]


@examples
@given(holdings(), st.sampled_from([0, 0.0314]))
def test_integrated_stakes_agree_with_a_dense_inverse(held, least):
    owned, size = owned_as(held), len(held)
    # A closed ring has no inverse, but the formula has a limit.
    closed = any("closed ring" in note for note in owned.notes)
    expected = by_inverse(held, 1e-10 * closed)
    expected[expected < least] = 0
    whole = owned.integrated(min_stake=least)
    by_holder = owned.integrated(holder=[0, size - 1], min_stake=least)
    by_company = owned.integrated(company=0, min_stake=least)
    for found, wanted in [
        (dense(whole, size), expected),
        (dense(by_holder, size), expected * np.isin(np.arange(size), [0, size - 1])[:, None]),
        (dense(by_company, size), expected * (np.arange(size) == 0)),
    ]:
        np.testing.assert_allclose(found, wanted, atol=1e-4 if closed else 1e-10)
    assert whole["integrated"].between(whole["direct"], 1).all()


def naive_control(held, percent, inclusive):
    """controls[i, j], and the votes, in exact whole numbers."""
    controls = np.zeros(held.shape, bool)
    for _ in range(len(held) + 1):
        votes = (controls | np.eye(len(held), dtype=bool)) @ held
        controls = votes >= percent if inclusive else votes > percent
    return controls, votes


@settings(examples, max_examples=300)
@given(holdings(), st.sampled_from([20, 30, 50, 50, 75]), st.booleans())
def test_controllers_agree_with_a_naive_fixed_point(held, percent, inclusive):
    controls, votes = naive_control(held, percent, inclusive)
    expected = {}
    for top in np.flatnonzero(~(controls.T & ~controls).any(axis=1)):
        names = sorted(map(str, {top, *np.flatnonzero(controls[:, top])}))
        name = " + ".join(names[:5] + [f"{len(names) - 5} more"] * (len(names) > 5))
        expected |= {(j, name): votes[top, j] / 100 for j in np.flatnonzero(controls[top])}
    table = owned_as(held, percent / 100, inclusive=inclusive).controllers()
    found = {(row.company, str(row.controller)): row.votes for row in table.itertuples()}
    assert len(table) == len(expected)
    assert found == pytest.approx(expected)


@examples
@given(holdings())
def test_a_group_is_a_tree_of_real_holdings(held):
    analysis = owned_as(held)._analysis
    head = analysis.heads.head
    for top in np.unique(head[head >= 0]).tolist():
        group = group_of(analysis, top)
        assert sorted(group.company) == list(np.flatnonzero(head == top))
        assert (group.parent < np.arange(len(group.company))).all()
        parent = np.r_[group.company, group.head][group.parent]
        assert group.stake.all()
        np.testing.assert_allclose(group.stake, held[parent, group.company] / 100)
        np.testing.assert_allclose(
            group.votes,
            held[head == top][:, group.company].sum(0) / 100
            + (head[top] < 0) * held[top, group.company] / 100,
        )


@examples
@given(holdings())
def test_amounts_passed_up_agree_with_a_dense_inverse_and_none_is_lost(held):
    analysis, amounts = owned_as(held)._analysis, 1.0 + np.arange(len(held))
    ended = analysis.integrator.passed_up(amounts)
    assert ended.sum() == pytest.approx(amounts.sum())
    if not analysis.rings.closed.any():
        reaching = np.linalg.solve(np.eye(len(held)) - held / 100, amounts)
        np.testing.assert_allclose(ended, reaching * (1 - held.sum(0) / 100), atol=1e-9)


@examples
@given(holdings())
def test_paths_and_rings_agree_with_networkx(held):
    owned, graph = owned_as(held), nx.DiGraph(held)
    products = {
        tuple(path): np.prod(held[path[:-1], path[1:]] / 100)
        for path in nx.all_simple_paths(graph, 1, 0)
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(paths, "_FIRST_TRY", 2)
        table = owned.paths(1, 0, n=4)
    assert table["path"].is_unique
    assert list(table["stake"]) == pytest.approx(sorted(products.values(), reverse=True)[:4])
    assert list(table["stake"]) == pytest.approx([products[path] for path in table["path"]])
    rings = {frozenset(ring["company"]) for _, ring in owned.cross_holdings().groupby("ring")}
    assert rings == {frozenset(c) for c in nx.strongly_connected_components(graph) if len(c) > 1}
    label = find_rings(owned._matrix).label
    assert all(label[holder] <= label[company] for holder, company in graph.edges)


@examples
@given(holdings(), st.integers(1, 8), st.booleans())
def test_common_ownership_agrees_with_a_dense_product(held, count, with_giant):
    if with_giant:
        held = held // 2
        held[0, 1:] += 5
    product = held.T @ held
    kappa = product / np.maximum(np.diag(product), 1)[:, None] * (1 - np.eye(len(held)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(common, "_BATCH", 5)
        table = owned_as(held).common_ownership(count)
    assert list(table["kappa"]) == pytest.approx(sorted(kappa[kappa > 0], reverse=True)[:count])
    np.testing.assert_allclose(table["kappa"], kappa[table["company"], table["other"]])


@pytest.mark.parametrize(("shape", "size"), [("tangled", 100), ("long and thin", 600)])
def test_rings_too_large_to_factor(shape, size, monkeypatch):
    monkeypatch.setattr(series, "_MOST_FILL", 0)
    monkeypatch.setattr(series, "_MOST_CELLS", 1000)
    rng = np.random.default_rng(0)
    held, company = np.zeros((size, size)), np.arange(size)
    for offset in rng.integers(1, size, (2, size)) if shape == "tangled" else (1, -1):
        held[(company + offset) % size, company] += 49.999
    owned, expected, some = owned_as(held), by_inverse(held), [0, 7, 50]
    found = dense(owned.integrated(some, min_stake=0), size)
    np.testing.assert_allclose(found[some], expected[some], atol=1e-9)
    least = np.sort(expected[:, 0])[-5] - 1e-8
    found = dense(owned.integrated(company=0, min_stake=least), size)
    np.testing.assert_allclose(found[:, 0], expected[:, 0] * (expected[:, 0] >= least), atol=1e-9)
