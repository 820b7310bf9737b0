"""What release 2 added: every name, keyword, column, flag and file that its docs first list.

Never edit this file to make a change pass. It imports only public names, and asks that results
contain what was released, so later releases are free to add to them and to change defaults.
"""

import codecs
import io
import json
import shutil
import zipfile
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

# Which doubts a release voices is not part of the promise.
pytestmark = pytest.mark.filterwarnings("ignore::ndmdnd_jax.NdmdndWarning")

FIXTURES = Path(__file__).parents[1] / "fixtures"
STORED = FIXTURES / "version2.nc"
EXPECTED = json.loads((FIXTURES / "version2.json").read_text())
# New fits have the network, model and shapes of the stored one, and share its compiled code.
SHORT = {"num_warmup": 6, "num_samples": 6, "num_chains": 2, "max_blocks": 32, "calibrate": False}
ONE_RUN = SHORT | {"weights": "levels", "node_prior": "adaptive", "separate_roles": True}
ONE_RUN_FLAGS = (
    "--num-warmup 6 --num-samples 6 --num-chains 2 --max-blocks 32 --no-calibrate "
    "--weights levels --node-prior adaptive --separate-roles --no-progress-bar"
)
LIKELY_WEIGHT = "weight_median weight_lower weight_upper"
DESCRIPTION = "block attribute value num_known num_nodes share lift fdr"
OWNERSHIP_TABLES = {
    "integrated": "holder company direct integrated",
    "controllers": "company controller votes",
    "paths": "path stake share",
    "cross_holdings": "ring holder company direct",
    "common_ownership": "company other kappa",
}
PYRAMID = [("P", "A", 80), ("P", "B", 60), ("P", "C", 10), ("A", "C", 40), ("B", "A", 10)]
PYRAMID += [("B", "C", 20)]
RING = [("M", "S", 84.43), ("S", "M", 57.95), ("S", "T", 75)]
JOINT = [("X", "Venture", 50), ("Y", "Venture", 50)]


def assert_has(found, names):
    assert set(names.split()) - set(found) == set()


def rows_of(table, columns="source target weight"):
    return set(table[columns.split()].itertuples(index=False, name=None))


def read(data, **options):
    return rows_of(nd.read_network(data, **options).to_frame())


def write(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, "utf-8")
    return path


@pytest.fixture(scope="module")
def stored():
    """Its tree has cuts into 2 to 5 blocks, of which 4 is the default. Nodes have a `sector`."""
    return nd.load(STORED)


# The Python interface


@pytest.fixture
def register(tmp_path):
    text = "holder,company,percent,date\nN,Acme,10,2023-12-31\nN,Acme,20,2024-12-31\n"
    return write(tmp_path / "register.csv", text + "S,Acme,3,2024-12-31\n")


def test_reading_options(register, tmp_path):
    assert read(register, as_of="latest") == {("N", "Acme", 20), ("S", "Acme", 3)}
    assert read(register, as_of="all") == {("N", "Acme", 30), ("S", "Acme", 3)}
    for date in "2023-12-31", "2023Q4", "2023":
        assert read(register, as_of=date) == {("N", "Acme", 10)}
    conditions = ["percent<5", ["percent<=10", "holder!=N"], {"holder": "S"}, {"holder": ["S"]}]
    for where in *conditions, {"holder": lambda name: name == "S"}:
        assert read(register, where=where, as_of="all") == {("S", "Acme", 3)}
    for rename in {"S": "N"}, write(tmp_path / "names.csv", "name,new_name\nS,N\n"):
        assert read(register, rename=rename, as_of="latest") == {("N", "Acme", 23)}
    grouped = write(tmp_path / "grouped.csv", "holder,company,percent\nN,Acme,10\n,Bolt,20\n")
    assert read(grouped, fill_down=True) == {("N", "Acme", 10), ("N", "Bolt", 20)}
    ids = write(tmp_path / "ids.csv", "investor_id,company_id\n1,1\n1,2\n")
    assert_has(nd.read_network(ids, bipartite=False).nodes, "1 2")
    assert ("investor 1", "company 1", 1) in read(ids, bipartite=True)
    facts = pd.DataFrame({"node": ["N", "S"], "country": ["Chile", "Peru"]})
    for attributes in facts, {"N": {"country": "Chile"}}:
        assert len(read(register, attributes=attributes, as_of="latest")) == 2


def test_stakes_that_are_no_plain_numbers(tmp_path):
    text = "holder,company,percent\nN,A,10\nN,B,>50\nN,C,25-50%\nN,D,WO\nN,E,n.a.\n"
    table = nd.read_network(write(tmp_path / "stakes.csv", text)).to_frame()
    weights = table.set_index("target").weight[list("ABCDE")]
    np.testing.assert_allclose(weights, [10, 50.01, 25, 100, np.nan])


def test_formats(tmp_path):
    rows = {("a", "b", 2), ("b", "c", 3)}
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(sorted(rows))
    records = [dict(zip(["source", "target", "weight"], row, strict=True)) for row in sorted(rows)]
    linked = {"directed": True, "nodes": [{"id": node} for node in graph], "links": records}
    texts = [
        ("json", json.dumps(linked)),
        ("json", json.dumps(records)),
        ("json", "\n".join(map(json.dumps, records))),
        ("gexf", "\n".join(nx.generate_gexf(graph))),
        ("dl", "dl n=3 format=edgelist1\nlabels embedded\ndata:\na b 2\nb c 3\n"),
        ("matrix", ",a,b,c\na,0,2,0\nb,0,0,3\nc,0,0,0\n"),
    ]
    for name, text in texts:
        path = write(tmp_path / "network", text)
        assert read(path) == read(path, format=name) == rows
    lists = write(tmp_path / "lists", "a b c\nb c\n")
    assert read(lists, format="adjlist") == {("a", "b", 1), ("a", "c", 1), ("b", "c", 1)}
    filing = write(
        tmp_path / "North.xml",
        "<informationTable><infoTable><nameOfIssuer>Acme</nameOfIssuer><cusip>00123A104</cusip>"
        "<value>1200</value></infoTable></informationTable>",
    )
    assert read(filing) == read(filing, format="13f")
    assert nd.read_network(filing).total_weight == 1200


def test_several_files(tmp_path):
    paths = [
        write(tmp_path / "funds" / f"{fund}.csv", f"company,percent\nAcme,{stake}\n")
        for fund, stake in [("North", 5), ("South", 7)]
    ]
    with zipfile.ZipFile(tmp_path / "funds.zip", "w") as archive:
        for path in paths:
            archive.write(path, path.name)
    for data in paths, tmp_path / "funds", tmp_path / "funds.zip":
        assert read(data) == {("North", "Acme", 5), ("South", "Acme", 7)}
    assert json.loads(ndmdnd("info", *paths, "--json"))["total_weight"] == 12
    write(tmp_path / "graph" / "edges.csv", "source,target\na,b\n")
    write(tmp_path / "graph" / "nodes.csv", "id,kind\na,x\nb,x\nc,y\n")
    assert_has(nd.read_network(tmp_path / "graph").nodes, "a b c")


def test_ownership():
    owned = nd.ownership(PYRAMID + RING)
    assert isinstance(owned, nd.Ownership)
    assert owned.unit == "percent"
    assert all(isinstance(note, str) for note in owned.notes)
    for name, columns in OWNERSHIP_TABLES.items():
        assert_has(getattr(owned, name)(*(["P", "C"] if name == "paths" else [])), columns)
    stakes = owned.integrated(holder="P").set_index("company").loc[list("ABC")]
    np.testing.assert_allclose(stakes.direct, [0.8, 0.6, 0.1])
    np.testing.assert_allclose(stakes.integrated, [0.86, 0.6, 0.564])
    assert owned.integrated("M", "T").integrated.item() == pytest.approx(0.8443 * 0.75)
    large = owned.integrated(["P", "B"], company=["A", "C"], min_stake=0.5)
    assert rows_of(large, "holder company") == {("P", "A"), ("P", "C")}
    control = owned.controllers().set_index("company")
    assert list(control.controller[["C", "T"]]) == ["P", "M + S"]
    assert control.votes["C"] == pytest.approx(0.7)
    (chain,) = owned.paths("P", "C", n=1).itertuples()
    assert chain.path == ("P", "A", "C")
    assert (chain.stake, chain.share) == pytest.approx((0.32, 0.32 / 0.564))
    assert rows_of(owned.cross_holdings(), "ring holder company") == {(1, "M", "S"), (1, "S", "M")}
    kappa = owned.common_ownership(n=50).set_index(["company", "other"]).kappa
    assert kappa["B", "A"] == pytest.approx(0.8 / 0.6)


def test_ownership_options():
    assert nd.ownership(JOINT, 0.5, inclusive=False).controllers().empty
    assert len(nd.ownership(JOINT, threshold=0.5, inclusive=True).controllers()) == 2
    for unit, stake in ("percent", 0.006), ("fraction", 0.6):
        owned = nd.ownership(nd.read_network([("P", "A", 0.6)]), unit=unit)
        assert (owned.unit, owned.integrated().direct.item()) == (unit, pytest.approx(stake))
    with pytest.raises(nd.InputError):
        nd.ownership(nd.read_network(JOINT, directed=False))


def test_cuts(stored, tmp_path):
    assert_has(stored.levels(), "num_blocks agreement default")
    for name in "blocks", "describe_blocks", "block_matrix", "memberships", "labels", "certainty":
        assert getattr(stored, name)(3).equals(getattr(stored, name)(num_blocks=3))
    assert stored.blocks(num_blocks=3)["name"].nunique() == 3
    assert stored.memberships(num_blocks=3).shape == (stored.network.num_nodes, 3)
    assert stored.certainty(num_blocks=3).drop("No edge").between(0, 1).all()
    assert set(stored.top_nodes(2, num_blocks=3).block) == {0, 1, 2}
    assert stored.block_matrix(num_blocks=3).shape == (3, 3)
    summed = stored.block_matrix(num_blocks=3, by="weight").to_numpy().sum()
    assert summed == pytest.approx(stored.network.total_weight, rel=1e-4)
    described = stored.describe_blocks(num_blocks=4)
    assert_has(described, DESCRIPTION)
    assert (1, "sector", "Sector 3") in rows_of(described, "block attribute value")
    node = stored.to_networkx(num_blocks=3).nodes["n3"]
    assert_has(node, "block_name block_2 block_3 block_4 block_5")
    assert node["block"] == node["block_3"] == stored.labels(num_blocks=3)["n3"]
    stored.report(tmp_path / "page.html", num_blocks=3)
    assert "<html" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["flow", "block_matrix", "adjacency", "top_nodes", "memberships"])
def test_plots_of_a_cut(stored, name):
    ax, arguments = Figure().subplots(), {"top_nodes": [0], "memberships": ["n3"]}.get(name, [])
    assert getattr(stored, f"plot_{name}")(*arguments, num_blocks=2, ax=ax) is ax


def test_likely_weights(stored):
    weights = stored.predict_weight(sources="n3", targets=["n7", "n8"])
    assert len(weights) == 2
    assert weights["median"].between(weights["lower"], weights["upper"]).all()
    assert_has(stored.top_links(3), LIKELY_WEIGHT)
    surprising = stored.surprising_links(4)
    assert_has(surprising, f"{LIKELY_WEIGHT} surprise")
    assert "link" in set(surprising.surprise)


def test_diagnostics(stored):
    found = stored.diagnostics()
    assert_has(found.table.index, "effective_blocks")
    for name in "Blocks", "Links", "Weights", "Number of blocks":
        assert_has(dir(found.answers[name]), "grade agreement text")
    for answer in found.answers["Blocks"], found.answers["Links"]:
        assert answer.grade in {"reliable", "rough", "unreliable", "unchecked"}
        assert answer.agreement == pytest.approx(0, abs=1.001)
        assert isinstance(answer.text, str)
    (each_edge, *_) = stored.to_arviz(log_likelihood=True)["log_likelihood"].data_vars.values()
    assert (each_edge.sizes["chain"], each_edge.shape[-1]) == (2, stored.network.num_edges)
    assert np.isfinite(each_edge).all()
    for plot in stored.plot_trace, stored.plot_rank:
        ax = Figure().subplots()
        assert plot("effective_blocks", ax=ax) is ax


def test_fitting_with_levels_and_the_adaptive_prior(stored, tmp_path):
    fit = nd.fit(stored.network, **ONE_RUN, progress_bar=False)
    assert fit.weights == "levels"
    assert fit.settings.items() >= ONE_RUN.items()
    assert list(fit.levels().query("default").num_blocks) == [len(fit.blocks())]
    traces = "effective_blocks discount discount_receivers gamma_node_receivers"
    assert_has(fit.to_arviz()["posterior"].data_vars, traces)
    fit.save(tmp_path / "fit.nc")
    with xr.open_datatree(tmp_path / "fit.nc", engine="h5netcdf") as saved:
        assert saved.attrs["format_version"] >= 2
        assert_has(saved.children, "digest tree")
        assert_has(saved["posterior"].data_vars, traces)


def test_the_papers_node_prior():
    paper = SHORT | {"node_prior": "paper", "separate_roles": False, "weights": "binary"}
    fit = nd.fit(FIXTURES / "version1-checkpoint.csv", **paper, progress_bar=False)
    assert fit.settings["node_prior"] == "paper"
    assert fit.describe_blocks().empty


def test_evaluating(stored):
    result = nd.evaluate(stored.network, num_splits=1, **ONE_RUN, progress_bar=False)
    for group in "seen", "unseen":
        figures = f"auc_pr_{group} auc_roc_{group}"
        assert_has(result.summary, f"{figures} auc_pr_{group}_sd auc_roc_{group}_sd")
        assert_has(result.splits, f"{figures} num_links_{group} num_non_edges_{group}")
    assert_has(result.curves, "precision_seen")
    assert result.summary.loc["degree product", "auc_pr_seen"] > 0


def test_models(stored):
    ours = {"node_prior": "adaptive", "separate_roles": True, "level_shares": (0.7, 0.2, 0.1)}
    edges = nd.simulate(num_edges=30, discount=0.7, **ours).edges
    assert set(edges.weight_level) <= {0, 1, 2}
    assert not set(edges.source) & set(edges.target)
    check = nd.prior_predictive_check(stored.network, num_samples=3, discount=0.7, **ours)
    assert_has(check.table, "observed mean")

    def run(key):
        model = handlers.trace(handlers.seed(nd.models.ndmdnd, key))
        trace = model.get_trace(30, gamma_block=1.0, discount=None, **ours)
        return {name: site["value"] for name, site in trace.items() if site["type"] != "plate"}

    assert_has(
        jax.eval_shape(run, jax.random.key(0)),
        "log_block_tau log_evenness discount node_breaks_log_gammas weight_level log_level_probs "
        "log_block_tau_receivers log_evenness_receivers discount_receivers",
    )


# The command

READING = (
    "--bipartite --no-bipartite --fill-down --no-fill-down --as-of= --where= --rename= "
    "--attributes="
)
MODEL = "--node-prior= --no-separate-roles"
# A flag that takes a value ends in "=".
FLAGS = {
    "info": f"{READING} --twins= --force",
    "fit": f"{READING} {MODEL} --excel",
    "predict": "--excel",
    "report": "--num-blocks= --excel",
    "extend": "--resume --checkpoint-seconds= --excel",
    "evaluate": f"{READING} {MODEL}",
    "simulate": f"{MODEL} --discount= --level-shares=",
    "ownership": f"{READING} --source= --target= --weight= --unweighted --nodes= --directed "
    "--undirected --skip-bad-rows --format= --separator= --encoding= --decimal= --header "
    "--no-header --sheet= --out= --force --threshold= --inclusive --unit= --holder= --company= "
    "--min-stake= --pairs= --excel",
}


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


def suits_excel(path):
    return path.read_bytes().startswith(codecs.BOM_UTF8)


@pytest.mark.parametrize("command", FLAGS)
def test_flags_are_known(command):
    """`--help` is reached only if all before it parses, and is not taken as a flag's value."""
    for flag in FLAGS[command].split():
        assert "Usage" in ndmdnd(command, flag.replace("=", " 1"), "--help")


def test_info_command(register, tmp_path):
    found = json.loads(ndmdnd("info", register, "--as-of 2024-12-31 --where percent>=5 --json"))
    assert found["total_weight"] == 20
    text = "holder,company,percent\nDBS NOMINEES PTE LTD,A,5\nDBS Nominees Private Limited,B,7\n"
    holdings, twins = write(tmp_path / "holdings.csv", text), tmp_path / "twins.csv"
    assert len(json.loads(ndmdnd("info", holdings, "--json"))["twins"]) == 1
    ndmdnd("info", holdings, "--twins", twins)
    assert json.loads(ndmdnd("info", holdings, "--rename", twins, "--json"))["num_nodes"] == 3


def test_ownership_command(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(PYRAMID + RING + JOINT, columns=["holder", "company", "percent"])
    table.to_csv("holdings.csv", index=False)
    ndmdnd("ownership holdings.csv")
    for name, columns in OWNERSHIP_TABLES.items():
        assert_has(pd.read_csv(f"ndmdnd-ownership/{name}.csv"), columns)
    ndmdnd("ownership holdings.csv", status=1)
    rows = "--holder P --holder B --company C --min-stake 0.5 --pairs 1"
    control = "--threshold 0.5 --inclusive --unit percent"
    ndmdnd("ownership holdings.csv --out control --force --excel", rows, control)
    assert rows_of(pd.read_csv("control/integrated.csv"), "holder company") == {("P", "C")}
    assert_has(pd.read_csv("control/controllers.csv").controller, "P X Y")
    assert len(pd.read_csv("control/common_ownership.csv")) == 1
    assert suits_excel(Path("control/paths.csv"))


def test_fit_and_extend_commands(stored, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    stored.network.to_frame().to_csv("edges.csv", index=False)
    facts = {"node": EXPECTED["exact"]["nodes"], "sector": EXPECTED["exact"]["sectors"]}
    pd.DataFrame(facts).to_csv("facts.csv", index=False)
    ndmdnd("fit edges.csv --attributes facts.csv --out result --excel", ONE_RUN_FLAGS)
    assert_has(pd.read_csv("result/blocks.csv"), "name")
    assert_has(pd.read_csv("result/levels.csv"), "num_blocks agreement default")
    assert_has(pd.read_csv("result/block_attributes.csv"), DESCRIPTION)
    assert suits_excel(Path("result/labels.csv"))
    ndmdnd("extend result --num-samples 2 --resume --checkpoint-seconds 30 --no-progress-bar")
    assert nd.load("result").settings.items() >= (ONE_RUN | {"num_samples": 8}).items()
    assert not Path("result/fit.extending.nc").exists()


def test_report_and_predict_commands(tmp_path):
    shutil.copy(STORED, tmp_path / "fit.nc")
    ndmdnd("report", tmp_path, "--num-blocks 2 --excel")
    assert list(pd.read_csv(tmp_path / "labels.csv").block) == EXPECTED["exact"]["two_blocks"]
    assert list(nd.load(tmp_path).labels()) == EXPECTED["exact"]["labels"]
    out = tmp_path / "links.csv"
    for question in "--top 2", "--surprising":
        ndmdnd("predict", tmp_path, question, "--excel --force --out", out)
        assert_has(pd.read_csv(out), LIKELY_WEIGHT)
    assert suits_excel(out)
    assert suits_excel(tmp_path / "labels.csv")


def test_simulate_command():
    flags = "--node-prior adaptive --discount 0.5 --level-shares 0.7,0.2,0.1 --no-separate-roles"
    drawn = pd.read_csv(io.StringIO(ndmdnd("simulate --num-edges 20", flags)))
    assert_has(drawn, "source target weight_level")


def test_demo_command(monkeypatch, tmp_path):
    # Only to save time: the demo has no flags for its length.
    whole, quiet = nd.fit, ONE_RUN | {"progress_bar": False}
    monkeypatch.setitem(vars(nd), "fit", lambda network, **given: whole(network, **given | quiet))
    ndmdnd("demo --out", tmp_path)
    assert_has(pd.read_csv(tmp_path / "simulated_attributes.csv"), "kind sector country")


# Files of format version 2


def test_a_version_2_fit_opens(stored, tmp_path):
    exact, close = EXPECTED["exact"], EXPECTED["close"]
    nodes = exact["nodes"]
    pairs = ["NA", "007", "Société, 株式会社", *nodes[-9:]], nodes[:12]
    with xr.open_datatree(STORED, engine="h5netcdf") as saved:
        leaf, cuts = (saved["tree"][name].to_numpy() for name in ("node_leaf", "leaf_block"))
    nd.load(STORED).save(tmp_path / "again.nc")
    for fit in stored, nd.load(tmp_path / "again.nc"):
        assert (list(fit.network.nodes), fit.weights) == (nodes, exact["weights"])
        assert fit.network.total_weight == exact["total_weight"]
        assert fit.settings.items() >= EXPECTED["settings"].items()
        weights = fit.predict_weight(nodes[:6], nodes[6:12])[["median", "lower", "upper"]]
        found = {
            "score": fit.score(*pairs),
            "predict": fit.predict(*pairs),
            "predict_weight": weights,
            "memberships": fit.memberships().iloc[:3],
            "base_rate": fit.base_rate,
            "new_node_probability": fit.new_node_probability(),
        }
        for name, values in found.items():
            np.testing.assert_allclose(np.ravel(values), close[name], rtol=1e-4, err_msg=name)
        assert list(fit.labels()) == exact["labels"]
        assert list(fit.labels(num_blocks=2)) == exact["two_blocks"]
        assert set(fit.levels().num_blocks) >= {2, 3, 4, 5}
        for size in 2, 3, 4, 5:
            assert list(fit.labels(size)) == list(np.where(leaf < 0, -1, cuts[size - 1, leaf]))
        assert "sector" in set(fit.describe_blocks().attribute)


def test_a_version_2_fit_extends(tmp_path):
    saving = {"checkpoint": tmp_path / "extending.nc", "checkpoint_seconds": 30}
    for resume in False, True:
        fit = nd.load(STORED).extend(2, progress_bar=False, **saving, resume=resume)
        assert saving["checkpoint"].exists()
        assert fit.settings.items() >= (EXPECTED["settings"] | {"num_samples": 7}).items()
        draws = fit.to_arviz()["posterior"]
        assert draws["num_blocks"].to_numpy()[:, :5].tolist() == EXPECTED["exact"]["num_blocks"]
        log_lik = draws["log_lik"].to_numpy()
        np.testing.assert_allclose(log_lik[:, :5].ravel(), EXPECTED["close"]["log_lik"], 1e-6)
        assert log_lik.shape == (2, 7)
        assert np.isfinite(log_lik).all()


def test_a_version_2_checkpoint_resumes_as_it_was_begun(stored, tmp_path):
    """`nd.fit(network, **begun)` left it, after its trials and 110 of 115 iterations."""
    checkpoint = shutil.copy(FIXTURES / "version2-checkpoint.nc", tmp_path)
    begun = {"num_chains": 2, "num_warmup": 100, "num_samples": 15, "max_blocks": 32}
    begun |= {"checkpoint": checkpoint, "resume": True, "progress_bar": False}
    with xr.open_datatree(checkpoint, engine="h5netcdf") as saved:
        finished = saved["run_main"]["trace_log_lik"].to_numpy()[:, begun["num_warmup"] :]
    with pytest.raises(nd.InputError):
        nd.fit(stored.network, seed=1, **begun)

    # The second time, the checkpoint is one that this release has written on.
    for _ in range(2):
        fit = nd.fit(stored.network, **begun)
        assert fit.settings.items() >= EXPECTED["resumed_settings"].items()
        draws = fit.to_arviz()["posterior"]["log_lik"].to_numpy()
        assert draws.shape == (2, 15)
        np.testing.assert_allclose(draws[:, :10], finished, rtol=1e-6)
        assert np.isfinite(draws).all()
        assert 0 < fit.score("n3", "n4")[0] < 1
