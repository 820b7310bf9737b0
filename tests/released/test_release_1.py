"""What release 1 promised: every name, keyword, column, flag and file that its docs list.

Never edit this file to make a change pass. It imports only public names, and asks that results
contain what was released, so later releases are free to add to them and to change defaults.
"""

import csv
import inspect
import io
import json
import re
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib.metadata import entry_points
from pathlib import Path

import jax
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from numpyro import handlers

import ndmdnd_jax as nd
from ndmdnd_jax.models.planted import ownership_network, planted_network

# Which doubts a release voices is not part of the promise.
pytestmark = pytest.mark.filterwarnings("ignore::ndmdnd_jax.NdmdndWarning")

FIXTURES = Path(__file__).parents[1] / "fixtures"
SHORT = {"num_warmup": 6, "num_samples": 6, "num_chains": 2, "max_blocks": 32}
SHORT_FLAGS = "--num-warmup 6 --num-samples 6 --num-chains 2 --max-blocks 32 --no-progress-bar"
QUIET = SHORT | {"progress_bar": False}
ONE_RUN = QUIET | {"weights": "binary", "calibrate": False}
CONCENTRATIONS = "tau_pair tau_block gamma_block tau_node gamma_node"
LINK_COLUMNS = "source target score probability sender_block receiver_block"
TABLES = {
    "blocks.csv": "block num_nodes share sent role stability",
    "block_matrix.csv": "sender_block 0",
    "top_nodes.csv": "block rank node share membership",
    "labels.csv": "node block certainty",
    "memberships.csv": "node 0",
    "diagnostics.csv": "quantity mean sd r_hat ess_bulk",
}


def assert_has(found, names):
    assert set(names.split()) - set(found) == set()


@pytest.fixture(scope="module")
def edges():
    return FIXTURES / "version1-checkpoint.csv"


@pytest.fixture(scope="module")
def network(edges):
    return nd.read_network(edges)


@pytest.fixture(scope="module")
def fit(network):
    return nd.fit(nd.read_network(network, nodes=[*network.nodes, "No edge"]), **QUIET)


# The Python interface

# The parameters that may be given by position, in order, and after the star those given by name.
SIGNATURES = {
    "read_network": "data source target weight nodes directed * unweighted skip_bad_rows format "
    "separator encoding decimal header sheet",
    "fit": "network model weights preset num_chains num_warmup num_samples init_blocks seed "
    f"progress_bar * {CONCENTRATIONS} alpha separate_roles num_blocks allowed_pairs max_blocks "
    "sampler calibrate device shards checkpoint checkpoint_seconds resume",
    "load": "path *",
    "evaluate": "network model num_splits * test test_share negatives num_negatives seed "
    "progress_bar",
    "plot_precision_recall": "evaluation * ax",
    "simulate": "model num_edges * seed separate_roles num_blocks num_nodes allowed_pairs",
    "prior_predictive_check": "network model * weights num_samples seed separate_roles num_blocks "
    "allowed_pairs",
    "models.ndmdnd": "num_edges * max_blocks max_nodes",
    "models.mdnd": "num_edges * separate_roles max_blocks max_nodes",
    "models.sparse_block": "num_edges * num_blocks num_nodes allowed_pairs",
    "models.GammaPrior": "shape rate *",
    "models.planted.planted_network": "num_blocks num_nodes num_edges seed *",
    "models.planted.ownership_network": "seed *",
    "Fit.extend": "self num_samples progress_bar * device shards",
    "Fit.save": "self path *",
    "Fit.report": "self path * title wording",
    "Fit.top_nodes": "self n *",
    "Fit.score": "self sources targets *",
    "Fit.predict": "self sources targets * base_rate",
    "Fit.top_links": "self n source target *",
    "Fit.surprising_links": "self n *",
    "Fit.posterior_predictive_check": "self num_samples seed *",
    "Fit.plot_flow": "self n * ax",
    "Fit.plot_block_matrix": "self * ax",
    "Fit.plot_adjacency": "self * ax",
    "Fit.plot_top_nodes": "self block n * ax",
    "Fit.plot_memberships": "self node * ax",
    "Fit.plot_degrees": "self num_samples seed * ax",
    "Fit.plot_trace": "self name * ax",
    "Fit.plot_rank": "self name * ax",
}


@pytest.mark.parametrize("name", SIGNATURES)
def test_parameters_keep_their_names_and_places(name):
    function = nd
    for part in name.split("."):
        function = getattr(function, part)
    by_position, by_name = (part.split() for part in SIGNATURES[name].split("*"))
    signature = inspect.signature(function)
    bound = signature.bind(*by_position, **dict.fromkeys(by_name)).arguments
    assert [bound.get(each) for each in by_position] == by_position
    signature.bind(**dict.fromkeys(by_position + by_name))


def test_names():
    assert_has(dir(nd), "Evaluation Fit InputError NdmdndWarning Network __version__ models")
    assert issubclass(nd.InputError, ValueError)
    assert issubclass(nd.NdmdndWarning, Warning)
    for simulated in planted_network(3, 30, 200, 1), ownership_network(1):
        assert isinstance(simulated.network, nd.Network)
        assert set(simulated.network.nodes) <= set(simulated.labels.index)


@pytest.fixture
def awkward(tmp_path):
    path = tmp_path / "awkward.txt"
    path.write_bytes("x;w;y\nŁ;1,5;b\nb;2;c\nc;-1;a\n".encode("cp1250"))
    return path


def test_reading(awkward, tmp_path):
    layout = {"format": "csv", "separator": ";", "encoding": "cp1250", "decimal": ","}
    layout |= {"header": True, "skip_bad_rows": True}
    network = nd.read_network(awkward, "x", "y", "w", ["z"], True, **layout)
    assert_has(network.nodes, "Ł b c z")
    assert (network.num_edges, network.total_weight, network.directed) == (2, 3.5, True)
    assert network.num_nodes == len(network.nodes)
    table = network.to_frame()[["source", "target", "weight"]]
    assert sorted(map(tuple, table.to_numpy())) == [("b", "c", 2), ("Ł", "b", 1.5)]
    assert_has(
        network.summary(),
        "directed num_nodes num_edges total_weight density min_degree max_degree min_weight "
        "max_weight num_self_loops num_isolated_nodes",
    )
    assert nd.read_network(table, unweighted=True).total_weight == 2
    assert not nd.read_network(table, directed=False).directed
    table.to_excel(tmp_path / "book.xlsx", sheet_name="Edges", index=False)
    assert nd.read_network(tmp_path / "book.xlsx", format="excel", sheet="Edges").num_edges == 2
    with pytest.raises(nd.InputError):
        nd.read_network([("a", "b", 2), ("b", "c", -1)])


def test_formats_and_objects(tmp_path):
    from scipy import io as matrix_io

    rows = [("a", "b", 2.0), ("b", "c", 3.0), ("c", "d", 4.0)]
    graph, table = nx.DiGraph(), pd.DataFrame(rows, columns=["source", "target", "weight"])
    graph.add_weighted_edges_from(rows)
    matrix = nx.to_scipy_sparse_array(graph)
    table.to_parquet(tmp_path / "parquet")
    for name in "pajek", "gml", "graphml":
        getattr(nx, f"write_{name}")(graph, tmp_path / name)
    with (tmp_path / "mtx").open("wb") as stream:
        matrix_io.mmwrite(stream, matrix)
    networks = [nd.read_network(data) for data in (rows, graph, table, matrix, matrix.toarray())]
    for path in tmp_path.iterdir():
        networks += [nd.read_network(path), nd.read_network(path, format=path.name)]
    assert {(each.num_nodes, each.num_edges, each.total_weight) for each in networks} == {(4, 3, 9)}


def test_blocks(fit):
    assert isinstance(fit, nd.Fit)
    blocks, nodes = fit.blocks(), list(fit.network.nodes)
    assert_has(blocks, "num_nodes share sent role stability")
    assert set(blocks.role) <= {"sender", "receiver", "both"}
    assert fit.block_matrix().shape == (len(blocks), len(blocks))
    assert fit.memberships().shape == (len(nodes), len(blocks))
    assert list(fit.labels().index) == list(fit.certainty().index) == nodes
    assert (fit.labels().name, fit.certainty().name) == ("block", "certainty")
    assert fit.labels()["No edge"] == -1
    assert_has(fit.top_nodes(2), "block rank node share membership")
    graph = fit.to_networkx()
    assert_has(graph.nodes["n1"], "block role certainty")
    assert graph.size("weight") == pytest.approx(fit.network.total_weight)


def test_links(fit):
    assert fit.score("n1", ["n2", "n3"]).shape == (2,)
    assert fit.predict(["n1", "n2"], "No edge", base_rate=0.01).shape == (2,)
    assert_has(fit.top_links(3), LINK_COLUMNS)
    assert set(fit.top_links(3, "n1").source) == {"n1"}
    assert set(fit.top_links(3, target="n1").target) == {"n1"}
    assert_has(fit.surprising_links(3), "source target score weight sender_block receiver_block")
    assert 0 <= fit.new_node_probability() <= 1
    assert 0 < fit.base_rate < 1
    assert_has(fit.weight_trials(), "auc_pr auc_roc")
    assert fit.weights == fit.settings["weights"] != "auto"


def test_diagnostics(fit):
    found = fit.diagnostics()
    assert_has(found.table, "mean sd r_hat ess_bulk")
    assert_has(found.table.index, "num_blocks num_block_pairs log_lik")
    assert_has(dir(found), "block_agreement link_agreement")
    assert isinstance(found.verdict, str)
    assert found.converged in (True, False)
    data = fit.to_arviz()
    assert_has(data["posterior"].data_vars, f"num_blocks num_block_pairs log_lik {CONCENTRATIONS}")
    assert data["posterior"]["log_lik"].shape == (2, 6)
    assert data["sample_stats"]["acceptance_rate"].shape == (2, 6)


def test_predictive_checks(fit, network):
    prior = nd.prior_predictive_check(
        network, "mdnd", weights="log", num_samples=3, seed=1, alpha=2
    )
    checks = {
        "prior_predictive": prior,
        "posterior_predictive": fit.posterior_predictive_check(3, 1),
    }
    for group, check in checks.items():
        assert_has(check.table, "observed mean lower upper tail_probability")
        assert_has(
            check.table.index,
            "num_nodes num_edges density median_degree degree_99th_percentile max_degree "
            "share_of_weight_one max_weight max_out_degree max_in_degree reciprocity",
        )
        for name in group, "observed_data":
            assert_has(check.to_arviz()[name].data_vars, "num_nodes degree_tail")


@pytest.mark.parametrize(
    ("name", "arguments"),
    {
        "flow": [3],
        "block_matrix": [],
        "adjacency": [],
        "top_nodes": [0, 3],
        "memberships": ["n1"],
        "degrees": [3, 1],
        "trace": ["log_lik"],
        "rank": ["log_lik"],
    }.items(),
)
def test_plots(fit, name, arguments):
    ax = Figure().subplots()
    assert getattr(fit, f"plot_{name}")(*arguments, ax=ax) is ax


def test_saving_and_extending(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    with xr.open_datatree(tmp_path / "fit.nc", engine="h5netcdf") as saved:
        assert_has(saved.attrs, "format format_version written_by")
        assert_has(saved["posterior"].data_vars, "num_blocks num_block_pairs log_lik")
        assert_has(saved.children, "sample_stats settings network chains calibration")
    loaded = nd.load(tmp_path)
    assert loaded.score("n1", "n2") == fit.score("n1", "n2")
    assert loaded.extend(2, False, device="cpu", shards=1) is loaded
    assert loaded.settings["num_samples"] == 8
    assert_has(
        fit.settings,
        "model weights preset num_chains num_warmup num_samples init_blocks max_blocks seed "
        "sampler calibrate",
    )


def test_settings_repeat_a_run(fit, tmp_path):
    saving = {"checkpoint": tmp_path / "checkpoint.nc", "checkpoint_seconds": 30, "resume": True}
    again = nd.fit(
        fit.network, **fit.settings, **saving, progress_bar=False, device="cpu", shards=1
    )
    assert again.score("n1", "n2") == fit.score("n1", "n2")
    assert saving["checkpoint"].exists()


@pytest.mark.parametrize(
    "options",
    [
        {"model": "mdnd", "separate_roles": True, "alpha": 2, "preset": "fast", "init_blocks": 3},
        {"model": "sparse_block", "num_blocks": 2, "allowed_pairs": [(0, 1)], "weights": "log"},
        {"preset": "paper", "sampler": "tables", "weights": "count"}
        | dict.fromkeys(CONCENTRATIONS.split(), 5.0),
    ],
    ids=["mdnd", "sparse_block", "tables"],
)
def test_other_models_and_samplers(network, options):
    fit = nd.fit(network, **ONE_RUN | options)
    assert fit.settings["model"] == options.get("model", "ndmdnd")
    assert 0 < fit.score("n1", "n2")[0] < 1


def test_evaluating(network):
    protocol = {"test_share": 0.3, "negatives": "hard", "num_negatives": 200, "seed": 1}
    result = nd.evaluate(network, ["ndmdnd"], 1, **protocol, **ONE_RUN)
    assert isinstance(result, nd.Evaluation)
    assert_has(result.summary, "auc_pr auc_pr_sd auc_roc auc_roc_sd")
    assert result.summary.loc["degree product", "auc_pr"] > 0
    assert_has(result.splits, "split method auc_pr auc_roc num_links num_non_edges")
    assert_has(result.curves, "split method recall precision")
    ax = Figure().subplots()
    assert nd.plot_precision_recall(result, ax=ax) is ax


@pytest.mark.parametrize(
    ("model", "options", "sites"),
    [
        (
            "ndmdnd",
            dict.fromkeys(CONCENTRATIONS.split(), 1.0),
            "log_node_popularity log_block_popularity node_popularity_sticks log_sender_probs "
            "block_popularity_sticks log_receiver_probs log_pair_probs node_probs_log_gammas",
        ),
        (
            "mdnd",
            {"separate_roles": True, "alpha": 1.0, "gamma_node": 1.0},
            "log_target_probs tau_node",
        ),
        ("sparse_block", {"num_blocks": 2, "num_nodes": 9, "allowed_pairs": [(0, 1)]}, ""),
    ],
)
def test_models(model, options, sites):
    if model == "mdnd":
        options = options | {"tau_node": nd.models.GammaPrior(2, 1)}
    drawn = nd.simulate(model, 30, seed=1, **options)
    assert_has(drawn.edges, "source target sender_block receiver_block")
    assert drawn.network.total_weight == len(drawn.edges) == 30
    assert "tau_node" in drawn.concentrations

    def run(key):
        trace = handlers.trace(handlers.seed(getattr(nd.models, model), key)).get_trace(
            30, **options
        )
        return {name: site["value"] for name, site in trace.items() if site["type"] != "plate"}

    values = jax.eval_shape(run, jax.random.key(0))
    assert_has(values, f"sender_block receiver_block source target log_node_probs {sites}")
    assert values["source"].shape == (30,)


# The command

READING = (
    "--source --target --weight --unweighted --nodes --directed --undirected --skip-bad-rows "
    "--format --separator --encoding --decimal --header --no-header --sheet"
)
MODEL = (
    "--model --separate-roles --num-blocks --allowed-pairs --tau-pair --tau-block --gamma-block "
    "--tau-node --gamma-node --alpha --seed"
)
RUNNING = "--device --shards --progress-bar --no-progress-bar"
FITTING = (
    f"{READING} {MODEL} {RUNNING} --weights --preset --num-chains --num-warmup --num-samples "
    "--init-blocks --max-blocks --sampler --calibrate --no-calibrate --out --force"
)
FLAGS = {
    "demo": "--out --force",
    "info": f"{READING} --json",
    "fit": f"{FITTING} --resume --checkpoint-seconds",
    "predict": "--top --source --target --pairs --surprising --new-node --base-rate --out --force "
    "--format --separator --encoding --header --no-header --sheet",
    "report": "--out --force --title --wording",
    "extend": f"--num-samples {RUNNING}",
    "evaluate": f"{FITTING} --num-splits --test-share --test --negatives --num-negatives",
    "simulate": f"{MODEL} --num-edges --num-nodes --out --force",
}
SWITCHES = (
    "--unweighted --directed --undirected --skip-bad-rows --header --no-header --separate-roles "
    "--progress-bar --no-progress-bar --calibrate --no-calibrate --force --json --resume "
    "--surprising --new-node"
)


def ndmdnd(*parts, status=0):
    """Run the installed command in this process, and give its output. Text splits at spaces."""
    words = [
        word for part in parts for word in (part.split() if type(part) is str else [str(part)])
    ]
    (command,) = entry_points(group="console_scripts", name="ndmdnd")
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with redirect_stdout(out), redirect_stderr(err):
        assert command.load()(words) == status, err.buffer.getvalue()
    return out.buffer.getvalue().decode()


def header(text):
    return next(csv.reader(io.StringIO(text)))


def assert_whole_result(folder):
    for name, columns in TABLES.items():
        found = header((folder / name).read_text("utf-8"))
        assert found[0] == columns.split()[0]
        assert_has(found, columns)
    assert "<html" in (folder / "report.html").read_text("utf-8")
    assert not (folder / "checkpoint.nc").exists()
    return nd.load(folder / "fit.nc")


@pytest.fixture(scope="module")
def result(edges, tmp_path_factory):
    folder = tmp_path_factory.mktemp("result")
    ndmdnd("fit", edges, "--out", folder, SHORT_FLAGS, "--resume --checkpoint-seconds 30")
    return folder


@pytest.mark.parametrize("command", FLAGS)
def test_flags_are_known(command):
    """`--help` is reached only if all before it parses, and is not taken as a flag's value."""
    words = [flag if flag in SWITCHES.split() else f"{flag} 1" for flag in FLAGS[command].split()]
    assert re.search(f"Usage.*{command}", ndmdnd(command, *words, "--help"))
    for switch in set(SWITCHES.split()) & set(FLAGS[command].split()):
        assert "Usage" in ndmdnd(command, switch, "--help")


def test_version():
    command = [sys.executable, "-m", "ndmdnd_jax", "--version"]
    assert nd.__version__ in subprocess.check_output(command, text=True)


def test_info_command(awkward, network, edges):
    flags = "--source x --target y --weight w --encoding cp1250 --decimal , --skip-bad-rows"
    found = json.loads(ndmdnd("info", awkward, flags, "--undirected --json"))
    assert_has(found, "notes num_nodes density")
    assert (found["total_weight"], found["directed"]) == (3.5, False)
    assert str(network.num_edges) in ndmdnd("info", edges)


def test_fit_command(edges, result):
    assert assert_whole_result(result).settings["num_samples"] == 6
    ndmdnd("fit", edges, "--out", result, status=1)
    ndmdnd("fit", edges, "--no-such-flag", status=2)


def test_predict_command(edges, network, result, tmp_path):
    assert_has(header(ndmdnd("predict", result, "--top 2 --base-rate 0.01")), LINK_COLUMNS)
    assert_has(header(ndmdnd("predict", result, "--surprising")), "source target score weight")
    assert 0 <= float(ndmdnd("predict", result / "fit.nc", "--new-node")) <= 1
    out = tmp_path / "links.csv"
    ndmdnd("predict", result, "--source n1 --source n2 --top 3 --out", out)
    assert set(pd.read_csv(out).source) <= {"n1", "n2"}
    ndmdnd("predict", result, "--pairs", edges, "--out", out, "--force")
    assert_has(pd.read_csv(out), "source target score probability")
    assert len(pd.read_csv(out)) == network.num_edges


def test_extend_and_report_commands(result, tmp_path):
    folder = shutil.copytree(result, tmp_path / "result")
    ndmdnd("extend", folder, "--num-samples 2 --device cpu --shards 1 --no-progress-bar")
    assert assert_whole_result(folder).settings["num_samples"] == 8
    ndmdnd("report", folder, "--title Heading --wording ownership --out", tmp_path / "page.html")
    assert "Heading" in (tmp_path / "page.html").read_text("utf-8")


def test_evaluate_command(edges, network, tmp_path):
    network.to_frame().sample(frac=0.8, random_state=0).to_csv(tmp_path / "early.csv", index=False)
    flags = f"{SHORT_FLAGS} --weights binary --no-calibrate --out"
    shown = ndmdnd("evaluate", tmp_path / "early.csv", "--test", edges, flags, tmp_path / "out.csv")
    assert "AUC-PR" in shown
    assert_has(pd.read_csv(tmp_path / "out.csv"), "split method auc_pr auc_roc")


def test_simulate_command():
    drawn = ndmdnd("simulate --model mdnd --separate-roles --alpha 2 --num-edges 20 --seed 1")
    assert_has(header(drawn), "source target sender_block receiver_block")
    assert len(drawn.splitlines()) == 21


def test_demo_command(monkeypatch, tmp_path):
    # Only to save time: the demo has no flags for its length.
    whole = nd.fit
    monkeypatch.setitem(vars(nd), "fit", lambda network, **given: whole(network, **given | QUIET))
    monkeypatch.chdir(tmp_path)
    ndmdnd("demo")
    assert_whole_result(tmp_path / "ndmdnd-demo")
    holdings = pd.read_csv(tmp_path / "ndmdnd-demo" / "simulated_holdings.csv")
    assert_has(holdings, "holder company percent")


# Files of format version 1


@pytest.mark.parametrize("stem", ["version1-arviz0", "version1-arviz1"])
def test_a_version_1_fit_opens_and_extends(stem, tmp_path):
    expected = json.loads((FIXTURES / f"{stem}.json").read_text())
    exact, close = expected["exact"], expected["close"]
    nd.load(FIXTURES / f"{stem}.nc").save(tmp_path / "again.nc")
    nodes = exact["nodes"]
    pairs = ["NA", "007", "Société, 株式会社", *nodes[-9:]], nodes[:12]
    for fit in nd.load(FIXTURES / f"{stem}.nc"), nd.load(tmp_path / "again.nc"):
        assert (list(fit.network.nodes), fit.weights) == (nodes, exact["weights"])
        assert fit.network.total_weight == exact["total_weight"]
        # The first pair ends in a node with no edge, whose share of the unseen mass may be revised.
        np.testing.assert_allclose(fit.score(*pairs)[1:], close["score"][1:], rtol=1e-4)
        np.testing.assert_allclose(fit.predict(*pairs)[1:], close["predict"][1:], rtol=1e-4)
    before = fit.settings
    draws = fit.extend(2, progress_bar=False).to_arviz()["posterior"]
    assert fit.settings.items() >= (before | {"num_samples": 7}).items()
    assert draws["num_blocks"].to_numpy()[:, :5].tolist() == exact["num_blocks"]
    np.testing.assert_allclose(draws["log_lik"][:, :5].to_numpy().ravel(), close["log_lik"], 1e-6)
    assert np.isfinite(draws["log_lik"]).all()


def test_a_version_1_checkpoint_resumes_as_it_was_begun(edges, tmp_path):
    """`nd.fit(edges, checkpoint=...)` left it, after its trials and 520 of 700 iterations."""
    checkpoint = shutil.copy(FIXTURES / "version1-checkpoint.nc", tmp_path)
    settings = json.loads((FIXTURES / "version1-checkpoint.json").read_text())["settings"]
    with xr.open_datatree(checkpoint, engine="h5netcdf") as saved:
        stored = saved["run_main"]["trace_log_lik"].to_numpy()[:, settings["num_warmup"] :]
    with pytest.raises(nd.InputError):
        nd.fit(edges, seed=1, checkpoint=checkpoint, resume=True)

    # The second time, the checkpoint is one that this release has written on.
    for _ in range(2):
        fit = nd.fit(edges, checkpoint=checkpoint, resume=True, progress_bar=False)
        assert fit.settings.items() >= settings.items()
        draws = fit.to_arviz()["posterior"]["log_lik"].to_numpy()
        assert draws.shape == (4, settings["num_samples"])
        np.testing.assert_allclose(draws[:, : stored.shape[1]], stored, rtol=1e-6)
        assert np.isfinite(draws).all()
        assert 0 < fit.score("n1", "n2")[0] < 1
