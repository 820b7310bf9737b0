import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.models.planted import ownership_network, planted_network
from tests.report.known_fit import HOSTILE, known_fit, renamed


@pytest.fixture(scope="session")
def ownership():
    return known_fit(*ownership_network())


@pytest.fixture(scope="session")
def hostile():
    """Every node has an awkward name, and the first few are exactly `HOSTILE`."""
    network, labels = planted_network(num_blocks=3, num_nodes=3 * len(HOSTILE), num_edges=300)
    names = [prefix + name for prefix in ("", "a ", "b ") for name in HOSTILE]
    return known_fit(renamed(network, names), labels)


@pytest.fixture(scope="session")
def many_blocks():
    network, labels = planted_network(num_blocks=80, num_nodes=20_000, num_edges=60_000)
    names = [f"The Very Long-Named International Investment Trust {i}" for i in range(20_000)]
    return known_fit(renamed(network, names), labels, num_chains=1)


_RING = [(i, (i + 1) % 6, 1 + i) for i in range(6)]
_SMALL = {
    "one edge, one chain, one draw": ([("a", "b")], {}, [0, 1], (1, 1)),
    "one self-loop": ([("a", "a")], {}, [0], (2, 2)),
    "one complete block": ([(a, b) for a in "abc" for b in "abc"], {}, [0] * 3, (2, 20)),
    "undirected, numbered, a node apart": (
        _RING,
        {"directed": False, "nodes": [99]},
        [0, 1, 0, 1, 0, 1, 0],
        (2, 3),
    ),
}


@pytest.fixture(scope="session", params=_SMALL)
def small(request):
    edges, options, labels, lengths = _SMALL[request.param]
    return known_fit(nd.read_network(edges, **options), labels, *lengths)
