import pandas as pd
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.report import wording


def two_sided(weights):
    return nd.read_network([(f"u{i % 3}", f"v{i}", weight) for i, weight in enumerate(weights)])


@pytest.mark.parametrize(
    ("network", "expected"),
    [
        (two_sided([12.5, 3, 40]), wording.OWNERSHIP),
        (two_sided([2e6, 5e4, 3e9]), wording.OWNERSHIP),
        (two_sided([5, 3, 4]), wording.DIRECTED),
        (two_sided([250.5, 130, 400]), wording.DIRECTED),
        (nd.read_network([("a", "b", 2e4), ("b", "a", 3e4)]), wording.DIRECTED),
        (nd.read_network([("a", "b", 0.5)], directed=False), wording.UNDIRECTED),
    ],
    ids=["stakes", "dollars", "ratings", "over 100", "traffic", "undirected"],
)
def test_only_a_table_of_holdings_speaks_of_holders(network, expected):
    assert wording.choose_words(network) is expected


@pytest.mark.parametrize(
    ("columns", "expected"),
    [(["Shareholder", "Company"], wording.OWNERSHIP), (["source", "target"], wording.DIRECTED)],
)
def test_a_column_of_holders_decides_for_cross_holdings(columns, expected):
    network = nd.read_network(pd.DataFrame([("a", "b"), ("b", "a")], columns=columns))
    assert wording.choose_words(network) is expected


def test_the_user_has_the_last_word():
    assert wording.choose_words(two_sided([1, 1]), "ownership") is wording.OWNERSHIP
    assert wording.choose_words(two_sided([1.5, 1]), "general") is wording.DIRECTED
    with pytest.raises(nd.InputError, match="not 'owners'"):
        wording.choose_words(two_sided([1]), "owners")
    with pytest.raises(nd.InputError, match="undirected"):
        wording.choose_words(nd.read_network([("a", "b")], directed=False), "ownership")
