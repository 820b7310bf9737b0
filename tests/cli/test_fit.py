"""The commands that write a folder: fit, extend, report and demo."""

import os
import re
import shutil
import signal
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_mutual_info_score

import ndmdnd_jax as nd
from ndmdnd_jax.cli import folder, summary
from ndmdnd_jax.cli.flags.sampling import Sampling
from ndmdnd_jax.defaults import PRESETS
from ndmdnd_jax.fitting.matching import require_made_by
from ndmdnd_jax.models.planted import ownership_network
from ndmdnd_jax.network.network import attributes_of
from ndmdnd_jax.storage.checkpoints import Checkpoint
from tests.make_fixture import FOLDER
from tests.same_fit import assert_same_fit

SHORT = {"num_chains": 2, "num_warmup": 10, "num_samples": 10, "max_blocks": 32}
TABLES = ["block_matrix", "blocks", "communities", "diagnostics", "labels", "levels"]
TABLES += ["memberships", "top_nodes"]
FILES = sorted(["fit.nc", "report.html", *(f"{name}.csv" for name in TABLES)])
OUT = Path("out")


class Killed(BaseException):
    """Nothing in the command catches this, as nothing catches SIGKILL."""


def contents(path):
    return {file.name: file.read_bytes() for file in sorted(path.iterdir())}


@pytest.fixture
def fit(edges, quick_report):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in SHORT.items()]
    return ["fit", edges, "--out", OUT, *flags, "--weights=binary", "--no-calibrate"]


@pytest.fixture(scope="module")
def expected(edges):
    network = nd.read_network(edges, rename="auto")
    return nd.fit(network, weights="binary", calibrate=False, progress_bar=False, **SHORT)


@pytest.fixture
def earlier(saved, tmp_path):
    """The folder holds another result."""
    shutil.copytree(saved, tmp_path / OUT)
    (tmp_path / OUT / "report.html").write_text("earlier")
    return contents(tmp_path / OUT)


def stop_at(monkeypatch, owner, name, stop):
    """Call `stop` in place of the next call of this method."""
    method = getattr(owner, name)

    def once(*_, **__):
        monkeypatch.setattr(owner, name, method)
        stop()

    monkeypatch.setattr(owner, name, once)


def kill():
    raise Killed


def test_fit_writes_and_prints_what_the_library_gives(ndmdnd, fit, expected):
    _, out, err = ndmdnd(*fit)
    assert list(contents(OUT)) == FILES
    assert_same_fit(nd.load(OUT), expected)
    labels = pd.read_csv(OUT / "labels.csv", index_col="node")
    assert labels.block.to_dict() == expected.labels().to_dict()
    matrix = pd.read_csv(OUT / "block_matrix.csv", index_col=0)
    np.testing.assert_allclose(matrix, expected.block_matrix())
    assert "'Holder' as the source" in out
    assert expected.blocks()["name"][0][:20] in out
    assert f"links {expected.diagnostics().answers['Links'].grade}" in out
    assert "Findings\n- " in out
    assert "R-hat" not in out
    assert out.endswith(f"{OUT / 'report.html'}\n")
    assert "20/20" in err


def test_model_and_reading_flags_reach_the_fit(ndmdnd, fit):
    Path("nodes.txt").write_text("alone\n")
    flags = "--model sparse_block --num-blocks 3 --allowed-pairs 0:1,2:2 --tau-node 0.5"
    _, _, err = ndmdnd(
        *fit, *flags.split(), "--nodes=nodes.txt", "--undirected", "--no-progress-bar"
    )
    result = nd.load(OUT)
    assert (result.settings["allowed_pairs"], result.settings["tau_node"]) == (
        [[0, 1], [2, 2]],
        0.5,
    )
    assert (result.network.directed, result.labels()["alone"]) == (False, -1)
    # Without a direction, two companies' stakes in each other are one edge.
    [warning] = err.splitlines()
    assert warning.startswith("Warning: Added up the weights")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--model ndmnd", "ndmdnd"),
        ("--weights binry", "Did you mean 'binary'"),
        ("--allowed-pairs 0-1", "such as 0:1"),
        ("--num-chains 0", "at least 1"),
        ("--source Owner", "Holder"),
        ("--out file", "not a folder"),
        ("--out file/below", "Cannot write"),
        ("--nodes out/labels.csv --force", "overwrite the input"),
    ],
)
def test_a_slip_fails_before_the_fit(refused, fit, monkeypatch, flags, words):
    Path("file").touch()
    monkeypatch.setattr("ndmdnd_jax.fitting.fit.fit", kill)
    assert words in refused(*fit, *flags.split())


def test_an_empty_network_is_refused(ndmdnd):
    Path("empty.csv").write_text("source,target\n")
    warning, error = ndmdnd("fit", "empty.csv", "--out", OUT, fails=True).err.splitlines()
    assert "only a header" in warning
    assert "no edges" in error


@pytest.mark.parametrize("name", ["fit.nc", "checkpoint.nc", "labels.csv"])
def test_nothing_is_overwritten_without_force(refused, fit, name):
    OUT.mkdir()
    (OUT / name).write_text("mine")
    assert "--force" in refused(*fit)
    assert contents(OUT) == {name: b"mine"}


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_and_keeps_the_old_result(
    ndmdnd, refused, fit, expected, earlier, monkeypatch, number
):
    note = Checkpoint.note

    def signal_after_warm_up(checkpoint, name, record):
        note(checkpoint, name, record)
        if record.iteration == 10:
            signal.raise_signal(number)

    monkeypatch.setattr(Checkpoint, "note", signal_after_warm_up)
    status, _, err = ndmdnd(*fit, "--force", "--no-progress-bar", fails=True)
    assert (status, err) == (
        128 + number,
        "Stopped. To go on, run the same command with --resume.\n",
    )
    assert contents(OUT).items() > earlier.items()
    assert "--resume" in refused(*fit)
    assert "seed was 0 and is now 1" in refused(*fit, "--resume", "--seed=1")
    # Starting again would pass iteration 10, and be stopped again.
    assert "Resuming" in ndmdnd(*fit, "--resume").out
    assert_same_fit(nd.load(OUT), expected)
    assert list(contents(OUT)) == FILES


@pytest.mark.parametrize(
    ("owner", "name"), [(Checkpoint, "note"), (nd.Fit, "save"), (nd.Fit, "top_nodes")]
)
def test_resume_finishes_after_a_kill(ndmdnd, fit, expected, earlier, monkeypatch, owner, name):
    stop_at(monkeypatch, owner, name, kill)
    with pytest.raises(Killed):
        ndmdnd(*fit, "--force")
    left = contents(OUT)
    assert left.items() >= earlier.items()
    (OUT / ".fit.nc.0123abcd.part").write_text("half")
    err = ndmdnd(*fit, "--force", "--resume").err
    assert ("Fitting" in err) == (name == "note")
    assert_same_fit(nd.load(OUT), expected)
    assert list(contents(OUT)) == FILES


def test_resume_starts_an_empty_folder_and_keeps_to_its_fit(ndmdnd, refused, fit):
    ndmdnd(*fit, "--resume")
    before = contents(OUT)
    assert "is complete" in ndmdnd(*fit, "--resume").out
    assert "other data" in refused(*fit, "--resume", "--unweighted")
    assert "seed was 0" in refused(*fit, "--resume", "--seed=1")
    assert "weights was 'binary'" in refused(*fit, "--resume", "--weights=auto")
    assert contents(OUT) == before


def test_extend_rewrites_the_folder(ndmdnd, fit):
    ndmdnd(*fit)
    longer = nd.load(OUT).extend(5, progress_bar=False)
    shutil.copy(OUT / "fit.nc", "other.nc")
    for saved in (OUT, "other.nc"):
        assert "15 draws" in ndmdnd("extend", saved, "--num-samples", 5).out
        assert_same_fit(nd.load(saved), longer)
    assert "15 draws" in (OUT / "report.html").read_text()
    diagnostics = pd.read_csv(OUT / "diagnostics.csv", index_col=0)
    np.testing.assert_allclose(diagnostics, longer.diagnostics().table)


def test_a_stopped_extension_goes_on_from_its_checkpoint(ndmdnd, refused, fit, monkeypatch):
    ndmdnd(*fit)
    before, longer = contents(OUT), nd.load(OUT).extend(25, progress_bar=False)
    note, reached = Checkpoint.note, []

    def note_and_stop_once(checkpoint, name, record):
        note(checkpoint, name, record)
        reached.append(record.iteration)
        if reached == [30]:
            raise KeyboardInterrupt

    monkeypatch.setattr(Checkpoint, "note", note_and_stop_once)
    assert "same command" in ndmdnd("extend", OUT, "--num-samples", 25, fails=True).err
    assert contents(OUT).items() > before.items()
    shutil.copytree(OUT, "copy")
    assert "num_samples was 35" in refused("extend", OUT, "--num-samples", 5, "--resume")
    assert "Resuming" in ndmdnd("extend", OUT, "--num-samples", 25).out
    assert reached == [30, 40, 45]
    assert_same_fit(nd.load(OUT), longer)
    assert list(contents(OUT)) == FILES
    assert "starts from the saved fit" in ndmdnd("extend", "copy", "--num-samples", 5).out
    assert nd.load("copy").settings["num_samples"] == 15


def test_resume_knows_a_fit_that_drew_on(ndmdnd, refused, fit, monkeypatch):
    monkeypatch.setitem(PRESETS, "default", PRESETS["default"]._replace(fewest=20, most=20))
    monkeypatch.setattr("ndmdnd_jax.fitting.runner.next_length", lambda *_: 20)
    open_ended = [word for word in fit if "--num-samples" not in str(word)]
    assert "20 draws" in ndmdnd(*open_ended).out
    assert "is complete" in ndmdnd(*open_ended, "--resume").out
    assert "num_samples was 20" in refused(*fit, "--resume")
    assert "node_prior was 'adaptive'" in refused(*open_ended, "--resume", "--node-prior=paper")
    assert "separate_roles was False" in refused(*open_ended, "--resume", "--separate-roles")


def test_resume_does_not_join_names_that_the_fit_kept_apart(ndmdnd, fit):
    table = pd.read_csv(fit[1])
    table.loc[[0, len(table) - 1], "Holder"] = "Elm Ltd", "ELM LIMITED"
    fit[1] = "spelled.csv"
    table.to_csv(fit[1], index=False)
    ndmdnd(*fit, "--rename", "none")
    assert "is complete" in ndmdnd(*fit, "--resume").out
    assert {"Elm Ltd", "ELM LIMITED"} <= set(nd.load(OUT).network.nodes)


def test_resume_knows_a_fit_of_release_1():
    saved = nd.load(FOLDER / "version1-arviz0.nc")
    options = {"num_chains": 2, "num_warmup": 100, "num_samples": 5, "max_blocks": 32}
    keywords = {"model": "ndmdnd"} | asdict(Sampling(**options))
    require_made_by(saved, saved.network, keywords, "It")
    with pytest.raises(nd.InputError, match="node_prior was 'paper'"):
        require_made_by(saved, saved.network, keywords | {"node_prior": "adaptive"}, "It")


def test_report_writes_all_from_the_fit_alone(ndmdnd, refused, earlier, quick_report):
    ndmdnd("report", OUT)
    assert list(contents(OUT)) == FILES
    ndmdnd("report", OUT / "fit.nc", "--out", "copy.html")
    assert Path("copy.html").read_text() == (OUT / "report.html").read_text() != "earlier"
    assert "--force" in refused("report", OUT, "--out", "copy.html")


def test_report_cuts_the_tree_where_it_is_told(ndmdnd, refused, earlier, quick_report):
    assert "no cut into 500" in refused("report", OUT, "--num-blocks", "500")
    assert contents(OUT) == earlier
    ndmdnd("report", OUT, "--num-blocks", "2")
    assert len(pd.read_csv(OUT / "blocks.csv")) == 2 < len(pd.read_csv(OUT / "levels.csv"))
    assert pd.read_csv(OUT / "labels.csv").block.tolist() == nd.load(OUT).labels(2).tolist()


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes")
def test_private_results_stay_private(ndmdnd, fit):
    OUT.mkdir()
    for name in FILES:
        (OUT / name).touch(0o600)
    ndmdnd(*fit, "--force")
    assert {(OUT / name).stat().st_mode & 0o777 for name in FILES} == {0o600}


def test_many_blocks_and_nodes_stay_brief(ndmdnd, fit, expected, monkeypatch):
    monkeypatch.setattr(summary, "_BLOCKS_SHOWN", 1)
    monkeypatch.setattr(folder, "_MOST_MEMBERSHIPS", 100)
    _, out, err = ndmdnd(*fit)
    assert f"and {len(expected.blocks()) - 1} smaller blocks" in out
    assert "Left out memberships.csv" in err
    assert not (OUT / "memberships.csv").exists()


def test_demo_finds_the_simulated_groups(ndmdnd, monkeypatch):
    shorter = {"num_warmup": 200, "num_samples": 20, "calibrate": False}
    monkeypatch.setitem(vars(nd), "fit", partial(nd.fit, **SHORT | shorter))
    out, result = ndmdnd("demo").out, Path("ndmdnd-demo")
    assert "SIMULATED" in out.splitlines()[0]
    assert out.endswith(f"{result / 'report.html'}\n")
    assert "A simulated ownership network" in (result / "report.html").read_text("utf-8")
    network, groups = ownership_network()
    assert nd.read_network(result / "simulated_holdings.csv").num_edges == network.num_edges
    assert re.search(r"Sim Group Affiliate 13 \+ Sim Group Affiliate 14 +5", out)
    assert "likeliest missing holdings" in out
    link = next(nd.load(result).top_links(1).itertuples())
    assert re.search(rf"{link.source} +{link.target} +[\d,]+ times +{link.weight_median:.1f}%", out)
    assert list(attributes_of(nd.load(result).network)) == ["kind", "sector", "country"]
    labels = nd.load(result).labels()
    assert adjusted_mutual_info_score(groups[labels.index], labels) > 0.8


def test_demo_replaces_only_a_demo(ndmdnd, refused, earlier, quick_report, monkeypatch):
    monkeypatch.setitem(vars(nd), "fit", partial(nd.fit, **SHORT | {"calibrate": False}))
    assert "--force" in refused("demo", "--out", OUT)
    assert contents(OUT) == earlier
    assert ndmdnd("demo").out == ndmdnd("demo").out
