"""Damaged files give a network or an InputError, and nothing else."""

import contextlib
import io
import os
import random
import re

import pytest

from ndmdnd_jax import InputError
from tests.reading.formats.test_more_graphs import SAME
from tests.reading.formats.test_several import INFORMATION_TABLE
from tests.reading.helpers import read_aloud, zipped
from tests.reading.plan.test_holdings import DATED, LAYOUTS

NUM_MUTATIONS = int(os.environ.get("NDMDND_TEST_MUTATIONS", 8))
SAMPLES = {
    **SAME,
    **LAYOUTS,
    "dates": DATED.format("31.12.2023", "Q2 2024"),
    "groups": "Holder,Shares,%\nAcme,,\nNorth,125,WO\nSouth,400,<0.01\nBolt,,\nNorth,30,3\n",
    "bare": "0 2 1 0\n1 0 0 5\n3 4 0 0\n0 0 1 0\n",
    "konect": "% bip\n1 2 3 1500000000\n2 2\n",
    "networkx": "a b {'weight': 2}\nb c {}\n",
    "adjacency": "#x\n# GMT 2024\n# \na b c\nb c\nc\n",
    "13f": INFORMATION_TABLE,
    "pajek": '*Vertices 3\n1 "a"\n*Arcs\n1 2 3\n*Edgeslist\n2 1 3\n*Matrix\n0 1 0\n1 0 0\n0 0 2\n',
    "gml": 'graph [ node [ id 1 label "a" k 2 ] node [ id 2 ] edge [ source 1 target 2 value 3 ] ]',
    "graphml": '<graphml><key id="w" attr.name="weight"/><graph><node id="a"><data key="w">1</data>'
    '</node><edge source="a" target="b"><data key="w">2</data></edge></graph></graphml>',
    "gexf": '<gexf><graph><node id="0" label="a"><attvalues><attvalue for="k" value="1"/>'
    '</attvalues></node><edge source="0" target="0" weight="2"/></graph></gexf>',
    "mtx": "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1.5\n3 1 2\n",
    "edges.csv": "# source, target\n0,1\n1,2\n",
    "nodes.csv": "# index, name, kind\n0,A,x\n1,B,y\n2,C,x\n",
}
PIECES = [*'\n,;\t "%-0:[]{}', "", "", "1e999", "-1", "99999999999999999999", "null", "Total", "²"]
OPTIONS = [{}] * 6 + [{"skip_bad_rows": True}, {"directed": False}, {"unweighted": True}]
OPTIONS += [{"format": "matrix"}, {"format": "adjlist"}, {"bipartite": True}, {"as_of": "latest"}]
OPTIONS += [{"fill_down": True}, {"header": True}, {"header": False}, {"where": "2>1"}]


def mutated(rng, text):
    parts = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(parts))
        parts[at : at + rng.choice([0, 1, 1, 1, 4, 30])] = [rng.choice(rng.choice([PIECES, parts]))]
    return "".join(parts)


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_file(kind):
    """It gives a sound network or an `InputError`. Refusing everything would not pass."""
    num_read = 0
    for seed in range(10 * NUM_MUTATIONS):
        if seed >= NUM_MUTATIONS and num_read:
            break
        rng = random.Random(f"{kind} {seed}")
        content = mutated(rng, SAMPLES[kind]).encode()
        if kind.endswith(".csv"):
            content = zipped(
                {name: SAMPLES[name] for name in ("edges.csv", "nodes.csv")} | {kind: content}
            )
        with contextlib.suppress(InputError):
            network, _ = read_aloud(io.BytesIO(content), **rng.choice(OPTIONS))
            assert network.nodes.is_unique
            assert not (network.to_frame()["weight"] <= 0).any()
            num_read += 1
    assert num_read
