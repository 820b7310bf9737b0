"""What release 4 added: every name, keyword, column, flag and file that its docs first list.

Never edit this file to make a change pass. It imports only public names, and asks that results
contain what was released, so later releases are free to add to them and to change defaults.
"""

import json
import shutil
from pathlib import Path

import jax
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpyro.infer import MCMC

import ndmdnd_jax as nd
from tests.released.test_release_2 import (
    FIXTURES,
    assert_has,
    ndmdnd,
    read,
    rows_of,
    suits_excel,
    write,
)
from tests.released.test_release_3 import ALL_READING, ELM, LATER, OAK, assert_wrote, table_of

# Which doubts a release voices is not part of the promise.
pytestmark = pytest.mark.filterwarnings("ignore::ndmdnd_jax.NdmdndWarning")

STORED = FIXTURES / "version4.nc"
EXPECTED = json.loads((FIXTURES / "version4.json").read_text())
SPELLED = [("Oak Ltd", "Rail Tbk", 45), ("PT RAIL TBK", "Dock", 60), ("Ann", "Rail Tbk", 30)]
SPELLED += [("Lee", "Rail Tbk", 20)]
NEWCOMER = [("New", "n3", 1.0), ("New", "n5", 1.0)]
GROUPS = "company head votes tier"
EVENTS = "event source target before after threshold former cause doubt"
LINKS = "source target score probability lift"
FORECAST = "source target probability reasons"
BACKTEST = "date kind auc_pr popularity_auc_pr hits popularity_hits expected real has_skill"
PLACED = {
    "placed_labels": "node block certainty name",
    "placed_memberships": "node 0",
    "placed_similar": "placed node similarity",
    "placed_links": LINKS,
}


@pytest.fixture(scope="module")
def stored():
    return nd.load(STORED)


def three_years():
    years = {"2023-12-31": OAK + ELM, "2024-12-31": OAK + ELM, "2025-12-31": LATER}
    return pd.concat(table_of(rows).assign(date=date) for date, rows in years.items())


# The Python interface


def test_reading_joins_names_and_adds_columns():
    assert ("Rail Tbk", "Dock", 60) in read(table_of(SPELLED), rename="auto")
    assert ("PT RAIL TBK", "Dock", 60) in read(table_of(SPELLED), rename="none")
    table = pd.DataFrame([("N", "A", 3, 4)], columns=["holder", "company", "a", "b"])
    assert read(table, weight="a+b") == {("N", "A", 7)}


def test_ownership_has_groups_parties_and_profiles(tmp_path):
    network = nd.read_network(table_of(SPELLED), rename="auto")
    groups = nd.ownership(network).groups()
    assert_has(groups, GROUPS)
    assert rows_of(groups, "company head tier") == {
        ("Rail Tbk", "Oak Ltd", "dominant"),
        ("Dock", "Oak Ltd", "majority"),
    }
    assert list(nd.ownership(network).groups(least=0.5)["company"]) == ["Dock"]
    family = nd.ownership(network, together={"Family": ["Ann", "Lee"]})
    assert set(family.groups()["head"]) == {"Family"}
    page = family.profile(name="PT RAIL TBK", path=tmp_path / "page.html", fit=None)
    assert "Oak Ltd" in page.read_text("utf-8")


def test_names_of_changes():
    assert_has(nd.changes(table_of(OAK + ELM), table_of(LATER)).events(), EVENTS)
    columns = ["holder", "company", "shares", "shares outstanding"]
    dates = (pd.DataFrame([("P", "A", 60, whole)], columns=columns) for whole in (100, 200))
    diluted = nd.changes(*dates).dilutions()
    assert_has(diluted, "source target before after shares_before shares_after")


def test_names_of_a_timeline():
    line = nd.timeline(data=three_years(), dates=None, reported_by="none", unit="percent")
    assert isinstance(line, nd.Timeline)
    assert list(line.dates) == ["2023-12-31", "2024-12-31", "2025-12-31"]
    assert rows_of(line.at("2025-12-31").to_frame()) == set(LATER)
    assert_has(line.holdings(source="Elm", target="Harbour"), "date source target weight")
    assert_has(line.events(), f"date {EVENTS}")
    assert all(isinstance(note, str) for note in line.notes)
    forecast = line.forecast()
    assert isinstance(forecast, nd.Forecast)
    assert 0 <= forecast.predict(source="Elm", target="Harbour")[0] <= 1
    for listed in forecast.new, forecast.ending:
        assert_has(listed(n=3, source="Elm", target=None), FORECAST)
    assert_has(forecast.backtest, BACKTEST)
    assert_has(forecast.expected, "new ending")
    assert isinstance(forecast.verdict, str)


def test_what_a_fit_gained(stored):
    assert_has(stored.top_links(2), LINKS)
    why = stored.explain(source="n3", target="n5")
    assert isinstance(why, nd.Explanation)
    assert isinstance(why.text, str)
    assert_has(why.table, "kind node effect edges reason")
    drawn = stored.parameters(chain=1, draw=-1, seed=0)
    assert_has(drawn.data_vars, "pair_probs node_probs unseen_node_probs node_popularity")
    assert_has(drawn.data_vars, "node_popularity_receivers sender_block receiver_block")
    assert_has(drawn.coords, "from_block to_block block node source target num_ends")
    edges = stored.network.to_frame()
    blocks = nd.timeline({"2024": edges, "2025": edges}).by_block(fit=stored, num_blocks=2)
    assert_has(blocks.flows, "date source_block target_block num_edges weight change")
    assert_has(blocks.moves, "date node before after")


def test_new_nodes_are_placed(stored):
    placed = stored.place(edges=NEWCOMER)
    assert isinstance(placed, nd.Placement)
    for table in placed.labels, placed.memberships, placed.certainty:
        assert list(table().index) == list(table(num_blocks=2).index) == ["New"]
    assert_has(placed.similar(node="New", n=3), "node similarity num_shared shared")
    assert_has(placed.top_links(n=3, source="New", target=None), LINKS)
    assert placed.score(sources="New", targets="n6")[0] > 0
    assert all(isinstance(note, str) for note in placed.notes)


def test_the_kernel_runs_under_numpyro():
    kernel = nd.CollapsedGibbs(nd.models.mdnd, init_blocks=2, max_blocks=16)
    mcmc = MCMC(kernel, num_warmup=2, num_samples=3, progress_bar=False)
    ends = {"source": np.arange(20) % 4, "target": np.arange(20) % 5}
    fields = "sender_block receiver_block acceptance_rate iteration batch_size"
    fields += " share_acceptance_rate split_acceptance_rate merge_acceptance_rate"
    prior = nd.models.GammaPrior(1, 1)
    mcmc.run(jax.random.key(0), 20, **ends, gamma_block=prior, extra_fields=fields.split())
    samples = "num_blocks num_block_pairs effective_blocks log_lik gamma_block"
    assert_has(mcmc.get_samples(), samples)
    assert_has(mcmc.last_state.z, samples)
    assert_has(mcmc.get_extra_fields(), fields)
    assert mcmc.get_extra_fields()["sender_block"].shape == (3, 20)


# The command

# A flag that takes a value ends in "=".
FLAGS = {
    **dict.fromkeys(["fit", "evaluate"], "--all-linked"),
    "predict": "--explain",
    "ownership": "--together=",
    "place": f"{ALL_READING} --out= --force --excel --top=",
    "profile": f"{ALL_READING} --out= --force --fit= --threshold= --inclusive --unit= "
    "--nominees= --together=",
    "timeline": f"{ALL_READING} --out= --force --excel --date= --reported-by= --unit= --fit= "
    "--top=",
}


@pytest.mark.parametrize("command", FLAGS)
def test_flags_are_known(command):
    """`--help` is reached only if all before it parses, and is not taken as a flag's value."""
    for flag in FLAGS[command].split():
        assert "Usage" in ndmdnd(command, flag.replace("=", " 1"), "--help")


def test_ownership_and_profile_commands(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    table_of(SPELLED).to_csv("in.csv", index=False)
    ndmdnd("ownership in.csv --out joined")
    assert_wrote("joined", {"groups": GROUPS, "names": "name new_name reason"})
    assert set(pd.read_csv("joined/groups.csv")["head"]) == {"Oak Ltd"}
    parties = write(Path("family.csv"), "holder,party\nAnn,Family\nLee,Family\n")
    ndmdnd("ownership in.csv --out apart --rename none --together", parties)
    assert set(pd.read_csv("apart/groups.csv")["head"]) == {"Family", "PT RAIL TBK"}
    assert "Oak Ltd" in ndmdnd("ownership in.csv --out one --company Dock")
    ndmdnd("profile in.csv Dock")
    ndmdnd("profile in.csv Dock --out page.html")
    assert all("Oak Ltd" in Path(f"{each}.html").read_text("utf-8") for each in ("profile", "page"))


def test_timeline_command(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    three_years().to_csv("in.csv", index=False)
    ndmdnd("timeline in.csv --out story --excel")
    tables = {"events": f"date {EVENTS}", "holdings": "date source target weight"}
    tables |= {"backtest": BACKTEST, "forecast_new": FORECAST, "forecast_ending": FORECAST}
    assert_wrote("story", tables)
    assert suits_excel(Path("story/events.csv"))
    assert "Harbour" in Path("story/timeline.html").read_text("utf-8")


def test_commands_on_a_fit(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    shutil.copy(STORED, "fit.nc")
    ndmdnd("predict . --top 2 --explain --out links.csv")
    assert_has(pd.read_csv("links.csv"), f"{LINKS} why")
    table_of(NEWCOMER).to_csv("new.csv", index=False)
    ndmdnd("place . new.csv --top 3")
    assert_wrote("ndmdnd-placed", PLACED)


# Files of format version 4


def test_a_version_4_fit_opens(stored, tmp_path):
    exact, close = EXPECTED["exact"], EXPECTED["close"]
    nodes = exact["nodes"]
    pairs = ["NA", "007", "Société, 株式会社", *nodes[-9:]], nodes[:12]
    nd.load(STORED).save(tmp_path / "again.nc")
    for fit in stored, nd.load(tmp_path / "again.nc"):
        assert list(fit.network.nodes) == nodes
        assert fit.settings.items() >= EXPECTED["settings"].items()
        assert list(fit.labels()) == exact["labels"]
        assert list(fit.communities().labels()) == exact["communities"]
        # A spelling, an id and a range.
        assert fit.score("ELM LIMITED", "n5") == fit.score("Elm Ltd", "n5")
        assert fit.score("9000", "n5") == fit.score("NA", "n5")
        assert list(nd.ownership(fit.network).undecided()["company"]) == exact["undecided"]
        found = {
            "score": fit.score(*pairs),
            "predict": fit.predict(*pairs),
            "predict_weight": fit.predict_weight(nodes[:6], nodes[6:12]).iloc[:, :3],
            "memberships": fit.memberships().iloc[:3],
        }
        for name, values in found.items():
            np.testing.assert_allclose(np.ravel(values), close[name], rtol=1e-4, err_msg=name)


def test_a_version_4_fit_extends():
    fit = nd.load(STORED).extend(2, progress_bar=False)
    log_lik = fit.to_arviz()["posterior"]["log_lik"].to_numpy()
    assert log_lik.shape == (2, 7)
    np.testing.assert_allclose(log_lik[:, :5].ravel(), EXPECTED["close"]["log_lik"], 1e-6)


def test_a_version_4_checkpoint_resumes_as_it_was_begun(stored, tmp_path):
    """`nd.fit(network, **begun)` left it, after its trials and 110 of 115 iterations."""
    checkpoint = shutil.copy(FIXTURES / "version4-checkpoint.nc", tmp_path)
    begun = {"num_chains": 2, "num_warmup": 100, "num_samples": 15, "max_blocks": 32}
    with xr.open_datatree(checkpoint, engine="h5netcdf") as saved:
        finished = saved["run_main"]["trace_log_lik"].to_numpy()[:, begun["num_warmup"] :]
    fit = nd.fit(stored.network, **begun, checkpoint=checkpoint, resume=True, progress_bar=False)
    assert fit.settings.items() >= EXPECTED["resumed_settings"].items()
    draws = fit.to_arviz()["posterior"]["log_lik"].to_numpy()
    assert draws.shape == (2, 15)
    np.testing.assert_array_equal(draws[:, :10], finished)
    assert np.isfinite(draws).all()
