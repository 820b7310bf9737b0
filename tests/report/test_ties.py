"""What the page says of the ties between blocks."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.page.cuts import offered_cuts
from ndmdnd_jax.report.ties import Ties


def ties_of(edges, directed=True):
    edges = np.array(edges, float)
    return Ties(edges / edges.sum(), int(edges.sum()), directed).strongest(9)


def test_neither_the_largest_tie_nor_a_handful_of_edges_leads():
    first, *others = ties_of([[9000, 400, 0], [400, 200, 0], [0, 0, 2]])
    assert first[:2] == (1, 1)
    assert first.lift == pytest.approx(200 * 10_002 / 600**2)
    assert (0, 0) not in [tie[:2] for tie in others]
    assert ties_of(np.outer([50, 30, 5], [8, 4, 1])) == []


def test_an_undirected_tie_is_listed_once_with_both_halves():
    assert ties_of([[0, 50], [50, 0]], directed=False) == [(0, 1, 1, 2)]


def test_the_matrix_shades_the_ties_above_chance(ownership, tmp_path):
    page = ownership.report(tmp_path).read_text("utf-8")
    edges = ownership.block_matrix().to_numpy()
    lift = edges * edges.sum() / np.maximum(np.outer(edges.sum(1), edges.sum(0)), 1)
    shaded = re.findall(r'--depth[^>]*title="Block (\d) → block (\d)', page)
    assert shaded
    assert all(lift[int(sender), int(receiver)] > 1 for sender, receiver in shaded)
    rows = [int(k) for k in re.findall(r'<tr data-block="(\d)"', page)]
    assert rows == [k for k in Outline(ownership._posterior).order if k in rows]
    kept = ownership.levels().set_index("num_blocks")["information"][3]
    assert f'class="kept">{kept:.0%}' in page


@pytest.mark.parametrize(
    ("default", "leaves", "cuts"),
    [(1, 1, [1]), (1, 4, [1, 2, 3, 4]), (17, 90, [5, 8, 12, 17, 20, 32, 48])],
)
def test_a_few_cuts_around_the_default_are_offered(default, leaves, cuts):
    assert offered_cuts(SimpleNamespace(default=default, num_leaves=leaves), default) == cuts
