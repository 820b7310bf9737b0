"""What blocks are said to be, on fits whose blocks are given."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, fisher_exact

import ndmdnd_jax as nd
from ndmdnd_jax.grouping.describing import MOST_FDR, categories_of, over_represented
from ndmdnd_jax.grouping.naming import names_from_attributes
from ndmdnd_jax.models.planted import ownership_network
from ndmdnd_jax.network.network import attributes_of, edges_of
from ndmdnd_jax.posterior.blocks.leanings import leanings
from tests.report.known_fit import known_fit

NETWORK, GROUPS = ownership_network()
LABEL = pd.factorize(GROUPS)[0]


def names_by_group(attributes):
    network = nd.Network(NETWORK.nodes, edges_of(NETWORK), True, (), attributes, "percent")
    fit = known_fit(network, GROUPS)
    return fit.labels().groupby(GROUPS).first().map(fit.blocks()["name"]), fit


def test_the_table_agrees_with_fishers_test_and_scipys_false_discovery_rates():
    rng = np.random.default_rng(0)
    label = rng.integers(-1, 4, 600)
    value = pd.Series(np.where(rng.random(600) < 0.25, label, rng.integers(5, size=600)))
    value = value.map("v{}".format).mask(rng.random(600) < 0.2)
    counts = pd.crosstab(label, value).drop(-1)
    total, rows = counts.sum().sum(), {}
    for (block, name), both in counts.loc[:, counts.sum() > 0].stack().items():
        size, overall = counts.loc[block].sum(), counts[name].sum()
        cells = [[both, size - both], [overall - both, total - size - overall + both]]
        p = fisher_exact(cells, "greater").pvalue
        rows[block, name] = (both / size, both / size / (overall / total), p)
    expected = pd.DataFrame.from_dict(rows, "index", columns=["share", "lift", "fdr"])
    expected["fdr"] = false_discovery_control(expected["fdr"])
    expected = expected[expected["fdr"] <= MOST_FDR]
    found = over_represented(categories_of(value.to_frame("a")), label)
    found = found.set_index(["block", "value"])
    assert list(found.index) == list(expected.index) != []
    np.testing.assert_allclose(found[expected.columns], expected)


def test_blocks_are_named_by_their_attributes():
    names, fit = names_by_group(attributes_of(NETWORK))
    assert names["Resource Fund"] == "Active fund, mostly Canada"
    assert names["Tech Co"] == "Technology, mostly United States"
    row = fit.describe_blocks().set_index("value").loc["index fund"]
    assert (row["block"], row["attribute"]) == (fit.labels()["Sim Index Fund 1"], "kind")
    assert (row["share"], row["lift"]) == (1, 282 / 8)
    assert set(fit.describe_blocks(2)["block"]) == {0, 1}


def test_shuffled_attributes_name_no_block():
    rng, attributes = np.random.default_rng(0), attributes_of(NETWORK)
    shuffled, fit = names_by_group(attributes.sample(frac=1, random_state=rng))
    bare, plain_fit = names_by_group(None)
    assert list(shuffled) == list(bare)
    pd.testing.assert_frame_equal(fit.describe_blocks(), plain_fit.describe_blocks())

    categories = categories_of(attributes.assign(size=rng.lognormal(size=len(attributes))))
    tables = [over_represented(categories, rng.permutation(LABEL)) for _ in range(100)]
    # At a rate of 1%, more than 5 of 100 shuffles have a row once in 2,000 runs.
    assert sum(len(table) > 0 for table in tables) <= 5
    assert not any(names_from_attributes(table, LABEL) for table in tables)


@pytest.mark.parametrize(
    ("column", "name"),
    [
        (np.where(LABEL == 4, 7, 1), "X 7"),
        (LABEL == 4, "X True"),
        (np.where(LABEL == 4, 1e9, np.arange(282) + 0.5), "X over 258"),
        (np.where(LABEL == 4, np.resize(["Peru", "Chile"], 282), "Fiji"), "Chile or Peru"),
        (np.where((LABEL == 4) & (np.arange(282) % 2 == 0), "Peru", "Fiji"), "50% Peru"),
    ],
    ids=["code", "flag", "amount", "two values", "half"],
)
def test_each_kind_of_value_is_put_in_words(column, name):
    table = over_represented(categories_of(pd.DataFrame({"x": column})), LABEL)
    assert names_from_attributes(table, LABEL)[4] == name


def test_two_attributes_do_not_repeat_each_other():
    column = np.where(LABEL == 4, "ETF", "Stock")
    table = over_represented(categories_of(pd.DataFrame({"a": column, "b": column})), LABEL)
    assert names_from_attributes(table, LABEL)[4] == "ETF"


def test_a_block_of_holders_is_named_by_what_it_holds():
    names, _ = names_by_group(GROUPS.where(GROUPS.str.endswith(" Co")).to_frame("sector"))
    edges = NETWORK.to_frame().loc[lambda rows: rows["target"].str.contains(" Co ")]
    is_tech = (GROUPS[edges["target"]] == "Tech Co").to_numpy()
    share = is_tech[edges["source"].str.contains("Growth")].mean()
    figures = f"{share:.0%} of holdings, {share / is_tech.mean():.2g} times the usual"
    assert names["Growth Fund"] == f"Holders leaning to Tech Co ({figures})"


def test_a_block_of_companies_is_named_by_who_holds_it():
    is_fund = ~GROUPS.str.contains("Co$|Affiliate")
    names, _ = names_by_group(GROUPS.where(is_fund).to_frame("kind"))
    assert names["Tech Co"].startswith("Companies favoured by Growth Fund (")


def test_a_partner_with_many_edges_is_no_evidence_on_its_attribute():
    """Each block has a hub of its own. Counted by edges, every shuffle would name every block."""
    rng, block = np.random.default_rng(0), np.repeat(np.arange(4), 200)
    partner = np.where(rng.random(800) < 0.5, block, rng.integers(4, 100, 800))
    for _ in range(100):
        categories = categories_of(pd.DataFrame({"x": rng.choice(list("abcde"), 100)}))
        assert not leanings(categories, np.arange(100) % 4, block, partner)


@pytest.mark.parametrize(("buyers", "leans"), [(1, False), (4, True)])
def test_one_large_member_does_not_name_its_block(buyers, leans):
    """Nodes 0 to 4 are one block, and 5 to 14 another. All hold 100 to 199, and some the gold."""
    rows = [(i, j) for i in range(15) for j in range(100, 200)]
    rows += [(i, j) for i in range(buyers) for j in range(200, 300)]
    categories = categories_of(pd.DataFrame({"x": np.repeat([None, "Other", "Gold"], 100)}))
    found = leanings(categories, (np.arange(300) >= 5).astype(int), *np.transpose(rows))
    assert (0 in found) == leans


def test_a_leaning_is_shown_by_the_members_that_have_it_and_not_by_the_largest():
    rows = [(i, j) for i in range(15) for j in range(100, 200 if i in (0, *range(5, 15)) else 120)]
    rows += [(i, j) for i in range(5) for j in range(200, 210 + 20 * i)]
    categories = categories_of(pd.DataFrame({"x": np.repeat([None, "Other", "Gold"], 100)}))
    found = leanings(categories, (np.arange(300) >= 5).astype(int), *np.transpose(rows))
    assert (found[0].value, found[0].examples) == ("Gold", [4, 3, 2])


def test_a_weak_leaning_follows_the_names_of_the_members():
    """Two broad funds hold all the gold, and the six others half of it."""
    rows = [(f"Fund {i}", f"{'AB'[i < 2]} {j}") for i in range(8) for j in range(300)]
    rows += [
        (f"Fund {i}", f"Mine {j}") for i in range(8) for j in range(20) if i < 2 or (i + j) % 2
    ]
    sector = pd.DataFrame({"node": sorted({row[1] for row in rows})})
    sector["sector"] = np.where(sector["node"].str.startswith("Mine"), "Gold", "Other")
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company"]), attributes=sector)
    group = [name < "Fund 2" if name[0] == "F" else ord(name[0]) for name in network.nodes]
    fit = known_fit(network, np.array(group, int))
    name = fit.blocks()["name"][fit.labels()["Fund 0"]]
    assert name.startswith("Fund 0 and Fund 1, leaning to Gold (6% of holdings, 1.6 times")


def test_a_long_name_keeps_the_word_that_tells_it_apart():
    stem = "The Very Long-Named International Investment Trust of the"
    funds = [f"{stem} {word} Series Fund" for word in ("Northern", "Southern")]
    rows = [(fund, f"{k} {i}") for k, fund in zip("AB", funds, strict=True) for i in range(40)]
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company"]))
    fit = known_fit(network, [name if name in funds else name[0] for name in network.nodes])
    names = fit.labels().map(fit.blocks()["name"])
    assert "… Northern" in names["A 0"]
    assert "… Southern" in names["B 0"]


def test_a_few_members_with_a_value_do_not_name_their_block():
    column = pd.Series(np.where(LABEL == 4, "Peru", "Fiji"))
    column[np.flatnonzero(LABEL == 4)[20:]] = None
    table = over_represented(categories_of(column.to_frame("x")), LABEL).query("block == 4")
    assert (table["share"].item(), table["num_known"].item()) == (1, 20)
    assert not names_from_attributes(table, LABEL)


def test_without_attributes_a_block_is_named_by_its_edges():
    rows = [(f"Person {i}", f"Private {i % 20}", 0.1) for i in range(200)]
    rows += [(fund, f"Listed {i}", 5.0) for fund in ("Big Inc.", "Huge Ltd") for i in range(150)]
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company", "percent"]))
    kinds = network.nodes.str.split().str[0].str.replace("Huge", "Big")
    fit = known_fit(network, kinds)
    names = fit.labels().map(fit.blocks()["name"])
    assert names["Person 0"] == "Holders of one company each, stakes near 0.1%"
    assert names["Big Inc."] == "Big and Huge"
    assert names["Listed 0"] == "Companies held by Big"
    assert names["Private 0"] == "Companies led by Private 0, about 10 holders each"


@pytest.mark.parametrize(
    ("held", "name"),
    [(16, "Companies, 40% of them held by Niche"), (8, "A 0, A 1 and 38 other companies")],
)
def test_a_partner_of_a_minority_names_a_block_that_has_no_other_mark(held, name):
    rows = [(f"Fund {j}", f"{k} {i}") for k in "AB" for i in range(40) for j in range(4)]
    rows += [("Niche", f"A {i}") for i in range(held)]
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company"]))
    fit = known_fit(network, network.nodes.str[0])
    assert fit.blocks()["name"][fit.labels()["A 0"]] == name


def test_a_name_claims_no_usual_degree_for_hubs_in_a_crowd():
    rows = [(f"Hub {j}", f"Company {i}") for j in range(6) for i in range(j, 100)]
    rows += [(f"Hobbyist {i}", f"Company {i + j}") for i in range(40) for j in range(2)]
    rows += [(f"Person {i}", f"Startup {i % 2}") for i in range(100)]
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company"]))
    fit = known_fit(network, network.nodes.str[0])
    names = fit.labels().map(fit.blocks()["name"])
    assert names["Hub 3"] == "Hub 0, Hub 1 and 44 other holders"


def test_a_partner_names_only_the_block_that_has_it_most():
    rows = [(f"Fund {j}", f"{k} {i}") for k in "ABCD" for i in range(40) for j in range(4)]
    rows += [(f"Own {k}{i % 20}", f"{k} {i}") for k in "ABCD" for i in range(40)]
    rows += [("Niche", f"{k} {i}") for k, held in (("A", 40), ("B", 32)) for i in range(held)]
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company"]))
    fit = known_fit(network, [name[:5] if name[0] == "O" else name[0] for name in network.nodes])
    finest = fit.levels()["num_blocks"].max()
    names = fit.labels(finest).map(fit.blocks(finest)["name"])
    assert names["A 0"] == "Companies held by Niche"
    assert "Niche" not in names["B 0"]
    assert "Niche" not in names["C 0"]
    assert fit.blocks()["name"].is_unique


def test_blocks_with_the_same_attributes_are_told_apart_by_their_leaders():
    names, _ = names_by_group(
        pd.DataFrame({"x": np.where(LABEL < 2, "Peru", "Fiji")}, NETWORK.nodes)
    )
    alike = names[names.str.startswith("Peru")]
    assert len(alike) == alike.nunique() == 2
    assert alike.str.match("Peru, led by Sim").all()


def test_a_hub_that_lies_mostly_elsewhere_does_not_lead_a_block():
    fit, hub = known_fit(NETWORK, GROUPS), "Sim Index Fund 1"
    cut, (own, other) = fit._posterior.blocks.cut(), fit.labels()[[hub, "Sim Growth Fund 1"]]
    ends = cut.node_ends.tolil()
    ends[NETWORK.nodes.get_loc(hub), [own, other]] = 7000, 3000
    cut.node_ends = ends.tocsr()
    top = fit.top_nodes(3).set_index("block")
    assert top.loc[own, "node"].iloc[0] == hub
    assert top.loc[other, "node"].str.contains("Growth").all()
    assert top.loc[other, "share"].is_monotonic_decreasing
