import subprocess
import sys
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import ndmdnd_jax as nd
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.plots.canvas import PALETTE
from ndmdnd_jax.support.text import shortened
from tests.report.known_fit import HOSTILE

pyplot.switch_backend("agg")


@pytest.fixture
def ax():
    return FigureCanvasAgg(Figure((9, 6))).figure.subplots()


def texts(artists):
    return [artist.get_text() for artist in artists]


def test_every_plot_draws_an_awkward_fit_on_the_given_axes(small):
    calls = {
        "plot_block_matrix": (),
        "plot_flow": (),
        "plot_adjacency": (),
        "plot_memberships": (small.network.nodes[-1],),
        "plot_top_nodes": (0,),
        "plot_degrees": (5,),
        "plot_trace": (),
        "plot_rank": ("log_lik",),
    }
    assert set(calls) == {name for name in dir(small) if name.startswith("plot_")}
    figure = FigureCanvasAgg(Figure((20, 10), dpi=30)).figure
    for (name, arguments), ax in zip(calls.items(), figure.subplots(2, 4).flat, strict=True):
        assert getattr(small, name)(*arguments, ax=ax) is ax
        assert ax.has_data() or ax.texts
    figure.canvas.draw()
    assert not pyplot.get_fignums()


def test_the_block_matrix_has_holders_down_the_side_and_the_held_across(ownership, ax):
    ownership.plot_block_matrix(ax=ax)
    rows = [int(text.split()[-1]) for text in texts(ax.get_yticklabels())]
    columns = [int(text.split()[-1]) for text in texts(ax.get_xticklabels())]
    shown = ax.images[0].get_array().filled(0)
    assert shown.shape == (5, 4)
    edges = ownership.block_matrix().loc[rows, columns]
    np.testing.assert_allclose(shown, 100 * edges / ownership.network.num_edges)
    assert shown.sum() == pytest.approx(100)


def test_the_adjacency_matrix_keeps_every_edge_in_its_blocks(ownership, ax):
    cells = ownership.plot_adjacency(ax=ax).images[0].get_array()
    assert cells.sum() == ownership.network.num_edges
    edges, labels = ownership.network.to_frame(), ownership.labels()
    order = Outline(ownership._posterior).order
    sizes = (np.bincount(labels[edges[end].unique()], None, 8) for end in ("source", "target"))
    rows, columns = (np.repeat(order, size[order]) for size in sizes)
    for (sender, receiver), expected in np.ndenumerate(ownership.block_matrix()):
        assert cells[np.ix_(rows == sender, columns == receiver)].sum() == expected


def test_the_flow_has_a_ribbon_for_each_pair_of_blocks(ownership, ax):
    ownership.plot_flow(ax=ax)
    corners = [ribbon.get_paths()[0].vertices for ribbon in ax.collections]
    widths = [np.ptp(points[points[:, 0] == 0, 1]) for points in corners]
    edges = ownership.block_matrix().to_numpy()
    np.testing.assert_allclose(sorted(widths), np.sort(edges[edges > 0]) / edges.sum())
    assert texts(ax.get_xticklabels()) == ["Holder", "Held"]


def test_the_flow_gathers_the_blocks_it_has_no_padded_edges(ownership, ax):
    ownership.plot_flow(2, ax=ax)
    assert sum(text.startswith("Other blocks") for text in texts(ax.texts)) == 2
    assert sum(bar.get_height() for bar in ax.patches) == pytest.approx(2)


def test_bars_show_the_tables(planted_fit):
    node = planted_fit.certainty()[planted_fit.labels() >= 0].idxmin()
    shares = planted_fit.memberships().loc[node]
    ax = planted_fit.plot_memberships(node)
    assert ax.patches[0].get_width() == pytest.approx(100 * shares.max())
    assert texts(ax.get_yticklabels())[0].startswith(f"Block {shares.idxmax()}\n")

    top = planted_fit.top_nodes(4).query("block == 1")
    ax = planted_fit.plot_top_nodes(1, 4)
    assert texts(ax.get_yticklabels()) == list(top["node"])
    np.testing.assert_allclose([bar.get_width() for bar in ax.patches], 100 * top["share"])


def test_the_plots_name_the_blocks_of_the_cut_asked_for(ownership):
    names, node = ownership.blocks(3)["name"], "Sim Tech Co 1"
    block = ownership.labels(3)[node]
    ax = ownership.plot_flow(num_blocks=3)
    assert {int(text.split()[1]) for text in texts(ax.texts)} == {0, 1, 2}
    assert any(text.endswith(f"\n{shortened(names[block], 50)}") for text in texts(ax.texts))
    for ax in (ownership.plot_block_matrix(num_blocks=3), ownership.plot_adjacency(num_blocks=3)):
        ticks = texts([*ax.get_xticklabels(), *ax.get_yticklabels()])
        assert {int(text.split()[-1]) for text in ticks} == {0, 1, 2}
    title, label = (f"Block {block}\n{shortened(names[block], most)}" for most in (48, 44))
    assert texts(ownership.plot_memberships(node, num_blocks=3).get_yticklabels()) == [label]
    assert ownership.plot_top_nodes(block, num_blocks=3).get_title() == title


def test_the_degree_plot_shows_the_observed_tail(ownership, ax):
    levels, shares = ownership.plot_degrees(10, ax=ax).lines[-1].get_data()
    degrees = ownership.network.to_frame()[["source", "target"]].stack().value_counts()
    np.testing.assert_allclose(np.nan_to_num(shares), [(degrees >= k).mean() for k in levels])


def test_the_trace_has_a_line_per_chain_in_our_colours(ownership, ax):
    lines = ownership.plot_trace("log_lik", ax=ax).lines
    expected = ownership.to_arviz()["posterior"]["log_lik"]
    np.testing.assert_allclose([line.get_ydata() for line in lines], expected)
    assert [to_hex(line.get_color()) for line in lines] == list(PALETTE[:2])


def test_precision_recall_averages_the_splits(ax):
    curves = pd.DataFrame(
        [(0, "a", 0.5, 1.0), (0, "a", 1.0, 0.4), (1, "a", 0.5, 0.8), (1, "a", 1.0, 0.2)],
        columns=["split", "method", "recall", "precision"],
    )
    splits = pd.DataFrame({"num_links": [10, 10], "num_non_edges": [90, 90]})
    evaluation = nd.Evaluation(pd.DataFrame({"auc_pr": [0.6]}, ["a"]), splits, curves)
    assert nd.plot_precision_recall(evaluation, ax=ax) is ax
    curve, chance = ax.lines
    np.testing.assert_allclose(curve.get_data(), [[0.5, 1], [0.9, 0.3]])
    assert (curve.get_label(), chance.get_ydata()[0]) == ("a (0.600)", 0.1)


def test_names_are_not_formulas(hostile):
    # Drawing fails if Matplotlib parses this name.
    formula = HOSTILE[3]
    block = hostile.labels()[formula]
    for ax in (hostile.plot_memberships(formula), hostile.plot_top_nodes(block, 30)):
        ax.figure.canvas.draw()
    assert formula.replace("$", r"\$") in texts(ax.get_yticklabels())


@pytest.mark.parametrize("name", ["plot_block_matrix", "plot_flow", "plot_adjacency"])
def test_labels_stay_apart_with_80_blocks_and_20000_long_names(many_blocks, name):
    ax = getattr(many_blocks, name)()
    ax.figure.draw_without_rendering()
    labels = [*ax.get_xticklabels(), *ax.get_yticklabels(), *ax.texts]
    boxes = [label.get_window_extent() for label in labels]
    assert len(boxes) >= 18
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.plot_memberships("Sim Index Fnud 1"), "did you mean 'Sim Index Fund 1'"),
        (lambda fit: fit.plot_top_nodes(8), "no block 8: the last is 7"),
        (lambda fit: fit.plot_adjacency(num_blocks=9), "no cut into 9 blocks"),
        (lambda fit: fit.plot_flow(0), "at least 1"),
        (lambda fit: fit.plot_trace("loglik"), "Choose from: .*'log_lik'"),
        (lambda fit: fit.plot_adjacency(ax=Figure()), "one Matplotlib Axes or None, not Figure"),
        (nd.plot_precision_recall, "result of evaluate, not Fit"),
    ],
)
def test_a_slip_is_named_and_leaves_no_figure(ownership, call, message):
    with pytest.raises(nd.InputError, match=message):
        call(ownership)
    assert not pyplot.get_fignums()


def test_matplotlib_loads_only_for_a_plot():
    code = "import sys, ndmdnd_jax.report.page.rendering; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
