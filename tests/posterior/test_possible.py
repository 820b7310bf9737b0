"""No link is offered that a register could not have."""

import numpy as np
import pandas as pd
import pytest

import ndmdnd_jax as nd
from tests.report.known_fit import known_fit


@pytest.fixture(scope="module")
def register():
    """Funds take large stakes. Company i has i% of room, and C0 none."""
    rng, rows = np.random.default_rng(0), []
    for company in range(40):
        stakes = (100 - company) * rng.dirichlet([20, 20, 20])
        rows += [
            (f"Fund {f}", f"C{company}", w)
            for f, w in zip(rng.choice(12, 3, False), stakes, strict=True)
        ]
    rows += [("Oak Partners Ltd", "Open", 5), ("OAK PARTNERS LIMITED", "Wide", 0.5)]
    rows += [("Anugerah Pratama Ltd", "Open", 5), ("Anugrah Pratama Ltd", "Wide", 5)]
    return pd.DataFrame(rows, columns=["holder", "company", "percent"])


def fit_of(table):
    network = nd.read_network(table)
    return known_fit(network, network.nodes.isin(table["company"]))


@pytest.mark.parametrize("unit", ["percent", "fraction", "shares"])
def test_no_stake_passes_the_room_in_its_company(register, unit):
    whole = {"percent": 100, "fraction": 1, "shares": 2000}[unit]
    table = register[["holder", "company"]].assign(**{unit: register["percent"] * whole / 100})
    fit = fit_of(table.assign(**{"shares outstanding": whole}) if unit == "shares" else table)
    room = whole - table.groupby("company")[unit].sum()
    links = fit.top_links(1000, target=list(room.index))
    assert "C0" not in set(links["target"])
    assert (links["weight_upper"] <= links["target"].map(room) + 1e-9).all()
    assert (links["weight_lower"] > 0).all()
    assert (links["weight_lower"] <= links["weight_median"]).all()
    assert (links["weight_median"] <= links["weight_upper"]).all()
    assert fit.predict_weight("Oak Partners Ltd", "C0")["upper"].item() == pytest.approx(
        0, abs=1e-9
    )
    seen = table.iloc[0]
    assert 0 < fit.predict_weight(seen.holder, "C0")["upper"].item() <= seen[unit] + 1e-9


def test_amounts_have_no_room(register):
    dollars = register.assign(value=1e6 * register["percent"])
    assert "C0" in set(fit_of(dollars.drop(columns="percent")).top_links(1000)["target"])


def test_a_holder_is_not_offered_what_it_holds_under_another_spelling(register):
    offered = set(fit_of(register).top_links(100, target="Open")["source"])
    assert "Fund 0" in offered
    assert not offered & {"OAK PARTNERS LIMITED", "Anugrah Pratama Ltd"}


def test_lift_is_over_the_mean_absent_pair_of_a_holder_and_a_company(register):
    fit = fit_of(register)
    pairs = (
        register[["holder"]]
        .drop_duplicates()
        .merge(register[["company"]].drop_duplicates(), "cross")
    )
    probability = fit.predict(pairs["holder"], pairs["company"])
    links = fit.top_links(5)
    np.testing.assert_allclose(
        links["probability"] / links["lift"], probability[probability < 1].mean(), rtol=1e-5
    )
