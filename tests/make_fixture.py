"""Write a small saved fit, with the values that every later release must get from it.

Run `python tests/make_fixture.py` once under ArviZ 0.23 and once under 1.x. Once a format version
is released, its fixtures are never written again.
"""

import json
from importlib.metadata import version
from pathlib import Path

import ndmdnd_jax as nd
from ndmdnd_jax.models.planted import planted_network
from ndmdnd_jax.storage.netcdf import FORMAT_VERSION

FOLDER = Path(__file__).parent / "fixtures"
RENAMED = {"n0": "NA", "n1": "007", "n2": "Société, 株式会社"}


def values_of(fit):
    """What the saved draws decide. Labels are left out: a better consensus may change them."""
    edges, nodes = fit.network.to_frame(), fit.network.nodes
    sources, targets = [*RENAMED.values(), *nodes[-9:]], list(nodes[:12])
    return {
        "exact": {
            "nodes": nodes.tolist(),
            "first_edges": edges.head(5).to_numpy().tolist(),
            "num_edges": len(edges),
            "total_weight": fit.network.total_weight,
            "weights": fit.weights,
            "num_blocks": fit.to_arviz()["posterior"]["num_blocks"].to_numpy().tolist(),
        },
        "close": {
            "log_lik": fit.to_arviz()["posterior"]["log_lik"].to_numpy().ravel().tolist(),
            "score": fit.score(sources, targets).tolist(),
            "predict": fit.predict(sources, targets).tolist(),
            "base_rate": [fit.base_rate],
            "new_node_probability": [fit.new_node_probability()],
        },
    }


def main():
    edges = planted_network(num_blocks=4, num_nodes=120, num_edges=1100).network.to_frame()
    network = nd.read_network(edges.replace(RENAMED), nodes=["No edge"])
    fit = nd.fit(network, num_chains=2, num_warmup=100, num_samples=5, max_blocks=32)
    stem = FOLDER / f"version{FORMAT_VERSION}-arviz{version('arviz').split('.')[0]}"
    fit.save(stem.with_suffix(".nc"))
    lines = json.dumps(values_of(fit))
    stem.with_suffix(".json").write_text(f"{lines}\n")
    print(f"Wrote {stem}.nc and .json")


if __name__ == "__main__":
    main()
