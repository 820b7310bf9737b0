import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.cli import main
from tests.report.known_fit import known_fit


@pytest.fixture(scope="module")
def fit():
    """Funds a to c hold companies 1 to 4, and x and y hold 5 and 6."""
    held = {"a": "12", "b": "12", "c": "34", "x": "56", "y": "56"}
    rows = [(fund, company) for fund, companies in held.items() for company in companies]
    network = nd.read_network(rows, nodes=["alone"])
    block = dict.fromkeys("abc", 0) | dict.fromkeys("xy", 1) | dict.fromkeys("1234", 2)
    return known_fit(network, [block.get(node, 3) for node in network.nodes])


def test_like_nodes_share_partners_or_else_a_role(fit):
    assert fit.similar("a").to_numpy().tolist() == [["b", 1, 2, ("1", "2")], ["c", 0.5, 0, ()]]
    assert len(fit.similar("a", n=1)) == 1
    assert fit.similar("alone").empty
    with pytest.raises(nd.InputError, match="did you mean 'alone'"):
        fit.similar("alonee")


def test_the_command_lists_them(fit, tmp_path, capsys):
    fit.save(tmp_path / "fit.nc")
    assert main(["similar", str(tmp_path), "x"]) == 0
    assert capsys.readouterr().out == "node,similarity,num_shared,shared\ny,1.0,2,5; 6\n"
