"""What blocks are said to be, on fits whose blocks are given."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, fisher_exact

import ndmdnd_jax as nd
from ndmdnd_jax.models.planted import ownership_network
from ndmdnd_jax.network.network import attributes_of, edges_of
from ndmdnd_jax.posterior.blocks.describing import MOST_FDR, categories_of, over_represented
from ndmdnd_jax.posterior.blocks.naming import name_from_attributes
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
    described = (each for table in tables for each in table.groupby("block"))
    assert not any(name_from_attributes(rows, np.sum(k == LABEL)) for k, rows in described)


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
    assert name_from_attributes(table[table["block"] == 4], 70) == name


def test_a_few_members_with_a_value_do_not_name_their_block():
    column = pd.Series(np.where(LABEL == 4, "Peru", "Fiji"))
    column[np.flatnonzero(LABEL == 4)[20:]] = None
    table = over_represented(categories_of(column.to_frame("x")), LABEL).query("block == 4")
    assert (table["share"].item(), table["num_known"].item()) == (1, 20)
    assert name_from_attributes(table, 70) is None


def test_without_attributes_a_block_is_named_by_its_edges():
    rows = [(f"Person {i}", f"Private {i % 20}", 0.1) for i in range(200)]
    rows += [(fund, f"Listed {i}", 5.0) for fund in ("Big Inc.", "Huge Ltd") for i in range(150)]
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company", "percent"]))
    kinds = network.nodes.str.split().str[0].str.replace("Huge", "Big")
    fit = known_fit(network, kinds)
    names = fit.labels().map(fit.blocks()["name"])
    assert names["Person 0"] == "200 holders of one company each, stakes near 0.1%"
    assert names["Big Inc."] == "Big and Huge"
    assert names["Listed 0"] == "150 companies held by Big"
    assert names["Private 0"].startswith("20 companies with about 10 holders each, led by Priv")


@pytest.mark.parametrize(("held", "mark"), [(16, ", 40% of them held by Niche"), (8, " such as")])
def test_a_partner_of_a_minority_names_a_block_that_has_no_other_mark(held, mark):
    rows = [(f"Fund {j}", f"{k} {i}") for k in "AB" for i in range(40) for j in range(4)]
    rows += [("Niche", f"A {i}") for i in range(held)]
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company"]))
    fit = known_fit(network, network.nodes.str[0])
    assert fit.blocks()["name"][fit.labels()["A 0"]].startswith(f"40 companies{mark}")


def test_a_name_claims_no_usual_degree_for_hubs_in_a_crowd():
    rows = [(f"Hub {j}", f"Company {i}") for j in range(6) for i in range(j, 100)]
    rows += [(f"Hobbyist {i}", f"Company {i + j}") for i in range(40) for j in range(2)]
    rows += [(f"Person {i}", f"Startup {i % 2}") for i in range(100)]
    network = nd.read_network(pd.DataFrame(rows, columns=["holder", "company"]))
    fit = known_fit(network, network.nodes.str[0])
    names = fit.labels().map(fit.blocks()["name"])
    assert names["Hub 3"] == "46 holders led by Hub 0"
    assert names["Company 0"] == "100 companies, nearly all that there are"
