"""The columns of each table, by the name of its markers."""

from inference.benchmark.markdown import Column

_LINK_PEERS = {
    "degrees": "Degree product",
    "ease": "EASE",
    "graph-tool-dcsbm": "graph-tool, degree-corrected",
    "graph-tool-nested": "graph-tool, nested",
    "boosting": "Boosting",
}
_GROUP_PEERS = [
    Column("Leiden", "leiden", "ami", ".2f", 1),
    Column("graph-tool, best level", "graph-tool-levels", "ami", ".2f", 1),
]


def _rankings(key: str) -> list[Column]:
    peers = [Column(heading, method, key, ".3f", 1) for method, heading in _LINK_PEERS.items()]
    return peers + [Column(f"`{x}`", "links", f"{x}_{key}", ".3f", 1) for x in ("score", "predict")]


TABLES = {
    "links": _rankings("auc_pr_seen"),
    "all-pairs": [
        Column("Hidden links with both ends seen", "degrees", "share_seen", ".0%"),
        *_rankings("auc_pr"),
        Column("`predict`, `all_linked`", "all-linked", "auc_pr", ".3f", 1),
    ],
    "weights": [
        Column("Overall mean", "weights", "error_of_mean", ".3f", -1),
        Column("Ridge", "weights", "error_of_ridge", ".3f", -1),
        Column("`predict_weight`", "weights", "error", ".3f", -1),
        Column("Within its 80% interval", "weights", "covered", ".0%"),
    ],
    "blocks": [
        Column("Blocks", "blocks", "num_blocks"),
        Column("Between seeds", "blocks", "between_seeds", ".2f"),
        Column("Reported", "blocks", "reported"),
        Column("Gain", "blocks", "gain", ".2f", 1),
        *(Column(_LINK_PEERS[x], x, "gain", ".2f", 1) for x in _LINK_PEERS if "graph-tool" in x),
    ],
    "known-blocks": [
        Column("Blocks", "known-blocks", "num_blocks"),
        Column("Between seeds", "known-blocks", "between_seeds", ".2f"),
        Column("Default cut", "known-blocks", "default_ami", ".2f", 1),
        Column("Best cut", "known-blocks", "best_ami", ".2f", 1),
        *_GROUP_PEERS,
    ],
    "communities": [
        Column("Communities", "communities", "num_communities", ","),
        Column("Modularity", "communities", "modularity", ".2f"),
        Column("Rewired", "communities", "rewired", ".2f"),
        Column("Between seeds", "communities", "between_seeds", ".2f"),
        Column("Reported", "communities", "reported", ".2f"),
    ],
    "known-communities": [
        Column("`nd.communities`", "communities", "ami", ".2f", 1),
        *_GROUP_PEERS,
    ],
    "similar": [
        Column("Cosine of raw links", "similar", "raw_links", ".3f", 1),
        Column("`similar`", "similar", "similar", ".3f", 1),
    ],
}
