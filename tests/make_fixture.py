"""Write a small saved fit and a checkpoint, with the values that every later release must get.

Run `python -m tests.make_fixture`. Once a format version is released, its fixtures are never
written again.
"""

import json
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from ndmdnd_jax.models.planted import planted_network
from ndmdnd_jax.network.facts import EDGE_FACTS
from ndmdnd_jax.network.network import attributes_of, facts_of
from ndmdnd_jax.storage.checkpoints import Checkpoint
from ndmdnd_jax.storage.netcdf import FORMAT_VERSION

FOLDER = Path(__file__).parent / "fixtures"
RENAMED = {"n0": "NA", "n1": "007", "n2": "Société, 株式会社"}
# All else is left to the defaults, which a checkpoint must keep when they change.
SHORT = {"num_chains": 2, "num_warmup": 100, "num_samples": 15, "max_blocks": 32}


def values_of(fit):
    """What the saved draws decide. A file of version 1 holds no tree, so labels are left out."""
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


def values_of_version_2(fit):
    """These too are decided by the file, now that it holds the tree and the attributes."""
    values, nodes = values_of(fit), fit.network.nodes
    values["exact"] |= {
        "labels": fit.labels().tolist(),
        "two_blocks": fit.labels(2).tolist(),
        "sectors": attributes_of(fit.network)["sector"].fillna("none").tolist(),
    }
    values["close"] |= {
        "predict_weight": fit.predict_weight(nodes[:6], nodes[6:12]).to_numpy().ravel().tolist(),
        "memberships": fit.memberships().to_numpy()[:3].ravel().tolist(),
    }
    return values


def values_of_version_3(fit):
    """The file also holds the communities, and each cut's information."""
    values, groups = values_of_version_2(fit), fit.communities()
    values["exact"] |= {
        "communities": groups.labels().tolist(),
        "heads": groups.summary()["head"].tolist(),
    }
    values["close"] |= {
        "information": fit.levels().information.tolist(),
        "community_certainty": groups.certainty().iloc[:20].tolist(),
        "community_stability": groups.summary().stability.tolist(),
        "community_figures": [groups.agreement, groups.modularity, groups.rewired_modularity],
    }
    return values


def values_of_version_4(fit):
    """The file also holds what the input said of each holding, and the names' other spellings."""
    values, facts = values_of_version_3(fit), facts_of(fit.network)
    values["exact"] |= {
        "ids": facts.ids.to_dict(),
        "ended": facts.ended.to_numpy().tolist(),
        "spellings": facts.spellings.to_numpy().tolist(),
        "undecided": nd.ownership(fit.network).undecided()["company"].tolist(),
    }
    values["close"] |= {name: getattr(facts, name)[:20].tolist() for name in EDGE_FACTS}
    return values


def register():
    """A planted network as a register, with one of each fact that a saved fit keeps."""
    planted, blocks = planted_network(num_blocks=4, num_nodes=120, num_edges=1100)
    edges = planted.to_frame().replace(RENAMED | {"n4": "Elm Ltd"})
    # Holdings that run both ways give the link layer something to learn, so that it is saved.
    back = edges[:600:2].rename(columns={"source": "target", "target": "source"})
    edges = pd.concat([edges[:780], back]).drop_duplicates(["source", "target"], ignore_index=True)
    stake = 0.5 + np.arange(len(edges)) % 7 / 5
    table = pd.DataFrame(
        {
            "date": "2025-12-31",
            "holder": edges["source"],
            "holder id": pd.factorize(edges["source"])[0] + 9000,
            "company": edges["target"],
            "percent": [f"{each:.1f}" for each in stake],
            "shares": (1000 * stake).round().astype(int),
        }
    )
    table.loc[0, "percent"] = "40-60%"
    table.loc[table.index[table["company"] == "Elm Ltd"][0], "company"] = "ELM LIMITED"
    table.loc[len(table)] = "2025-12-31", "Sold Out", 8000, "n3", "0", 0
    sectors = pd.DataFrame({"sector": "Sector " + blocks.astype(str)}).rename(index=RENAMED)
    return nd.read_network(table, nodes=["No edge"], attributes=sectors, rename="auto")


def write_checkpoint(network, path):
    """As Ctrl-C leaves it, ten draws into the main run."""
    note = Checkpoint.note

    def note_and_stop(checkpoint, name, record):
        note(checkpoint, name, record)
        if name == "main" and record.num_samples >= 10:
            raise KeyboardInterrupt

    path.unlink(missing_ok=True)
    with patch.object(Checkpoint, "note", note_and_stop), suppress(KeyboardInterrupt):
        nd.fit(network, **SHORT, checkpoint=path)


def main():
    stem = FOLDER / f"version{FORMAT_VERSION}"
    network = register()
    model = {"weights": "levels", "separate_roles": True, "all_linked": True}
    fit = nd.fit(network, **SHORT | {"num_samples": 5}, **model)
    fit.save(f"{stem}.nc")
    write_checkpoint(network, Path(f"{stem}-checkpoint.nc"))
    values = values_of_version_4(fit) | {"settings": fit.settings}
    values["resumed_settings"] = nd.fit(network, **SHORT).settings
    Path(f"{stem}.json").write_text(f"{json.dumps(values)}\n")
    print(f"Wrote {stem}.nc, {stem}.json and {stem}-checkpoint.nc")


if __name__ == "__main__":
    main()
