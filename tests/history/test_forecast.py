"""The forecast learns from earlier dates alone, and says when it has learned nothing."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import ndmdnd_jax as nd
from ndmdnd_jax.history.forecasting import candidates

QUARTERS = ["2025Q1", "2025Q2", "2025Q3", "2025Q4", "2026Q1"]


def market(has_rules, seed=0):
    """By the rules, funds buy within their sector, and small holdings end."""
    rng, shape, tables = np.random.default_rng(seed), (80, 120), []
    appeal = (
        np.where(np.equal.outer(np.arange(80) % 4, np.arange(120) % 4), 3.7, 0.1)
        if has_rules
        else 1
    )
    value = rng.lognormal(13, 1, shape) * (rng.random(shape) < 0.1 * appeal)
    for quarter in QUARTERS:
        fund, stock = np.nonzero(value)
        columns = {
            "quarter": quarter,
            "fund": fund,
            "stock": stock,
            "value": value[fund, stock].round(),
        }
        tables.append(pd.DataFrame(columns))
        ends = rng.random(shape) < (np.where(value < 2e5, 0.7, 0.05) if has_rules else 0.2)
        comes = (value == 0) & (rng.random(shape) < 0.03 * appeal)
        value = np.where(comes, rng.lognormal(13, 1, shape), value * ~ends)
    table = pd.concat(tables, ignore_index=True)
    return table.assign(
        fund="F" + table["fund"].astype(str), stock="S" + table["stock"].astype(str)
    )


def until(table, number):
    return table[table["quarter"].isin(QUARTERS[:number])]


@pytest.mark.parametrize("num_dates", [3, 4])
def test_it_finds_the_rules_of_a_market(num_dates):
    table = market(True)
    forecast = nd.timeline(until(table, num_dates)).forecast()
    now, then = (
        {*table[table["quarter"] == x][["fund", "stock"]].itertuples(False, None)}
        for x in QUARTERS[num_dates - 1 : num_dates + 1]
    )
    pairs = pd.MultiIndex.from_product([table["fund"].unique(), table["stock"].unique()])
    chance = forecast.predict(pairs.get_level_values(0), pairs.get_level_values(1))
    is_held, will_be = pairs.isin(now), pairs.isin(then)
    for own in is_held, ~is_held:
        error = np.sqrt((1 / np.bincount(will_be[own])).sum() / 12)
        assert roc_auc_score(will_be[own], chance[own]) > 0.5 + 4 * error
    # Both the number learned from and the real one have a Poisson error.
    for kind, real in ("new", len(then - now)), ("ending", len(now - then)):
        assert abs(forecast.expected[kind] - real) < 4 * np.sqrt(2 * real)
    new, ending = forecast.new(10, source="F0"), forecast.ending(10)
    assert np.mean(new["target"].str[1:].astype(int) % 4 == 0) >= 0.8
    np.testing.assert_allclose(forecast.predict(new["source"], new["target"]), new["probability"])
    assert {*zip(ending["source"], ending["target"], strict=True)} <= now
    assert ending["reasons"].str.contains("of the holder's total").all()


@pytest.mark.parametrize("num_dates", [3, 5])
def test_random_changes_give_no_list(num_dates):
    forecast = nd.timeline(until(market(False), num_dates)).forecast()
    assert not forecast.backtest["has_skill"].any()
    for likeliest in forecast.new, forecast.ending:
        with pytest.warns(nd.NdmdndWarning, match="has no skill"):
            assert likeliest().empty


@pytest.mark.parametrize("sampled", [False, True])
def test_a_later_date_cannot_change_an_earlier_backtest(sampled, monkeypatch):
    if sampled:
        monkeypatch.setattr(candidates, "_OF_EACH", 700)
    table, other = market(True), market(True, seed=1)
    other = other[other["quarter"] == QUARTERS[4]].replace(
        {"F1": "A new fund", "S1": "A new stock"}
    )
    tests = [
        nd.timeline(each).forecast().backtest.query("date == '2025-12-31'").to_numpy().tolist()
        for each in (table, pd.concat([other, until(table, 4)]), until(table, 4))
    ]
    assert tests[0] == tests[1] == tests[2]
    assert [row[-1] for row in tests[0]] == [True, True]
    *_, expected, real, _ = tests[0][0]
    assert abs(expected - real) < 4 * np.sqrt(2 * real)
