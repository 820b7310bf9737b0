"""One name for each party on all dates, where an id or a sure spelling shows that it has two."""

import pandas as pd

from ndmdnd_jax.comparing.parties import matched
from ndmdnd_jax.network.network import Network, attributes_of, edges_of, facts_of, notes_of, unit_of


def with_last_names(networks: dict[str, Network]) -> dict[str, Network]:
    dates, named = list(networks), dict(networks)
    for earlier, later in zip(dates[-2::-1], dates[:0:-1], strict=True):
        network, parties = named[earlier], matched(named[earlier], named[later])
        nodes = parties.nodes[parties.places[0][: network.num_nodes]]
        if not nodes.equals(network.nodes):
            named[earlier] = _renamed(network, nodes)
    return named


def _renamed(network: Network, nodes: pd.Index) -> Network:
    facts, new = facts_of(network), dict(zip(network.nodes, nodes, strict=True))

    def name(old: object) -> object:
        return new.get(old, old)

    if facts.ids is not None:
        facts = facts._replace(ids=facts.ids.set_axis(facts.ids.index.map(name)))
    if facts.ended is not None:
        facts = facts._replace(ended=facts.ended.map(name))
    if facts.spellings is not None:
        table = facts.spellings.assign(new_name=facts.spellings["new_name"].map(name))
        former = pd.DataFrame(
            {"name": network.nodes, "new_name": nodes, "reason": "other date"}, dtype=str
        )
        table = pd.concat([table, former])
        table = table[nodes.astype(str).get_indexer(pd.Index(table["name"])) < 0]
        facts = facts._replace(spellings=table.drop_duplicates("name", ignore_index=True))
    about = notes_of(network), attributes_of(network), unit_of(network)
    return Network(nodes, edges_of(network), network.directed, *about, facts=facts)
