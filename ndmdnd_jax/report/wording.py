"""The words for an edge and its two ends, which depend on the kind of network."""

from dataclasses import dataclass

from ndmdnd_jax.network.holdings import looks_like_holdings
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted


@dataclass(frozen=True)
class Words:
    edge: str
    source: str
    target: str
    outgoing: str  # heads a list of what a node or a block points to
    incoming: str
    likely_outgoing: str
    likely_incoming: str
    top_sources: str
    top_targets: str
    arrow: str
    weight: str
    roles: dict[str, str]  # for each `role` of `blocks()`; empty where roles mean nothing


OWNERSHIP = Words(
    edge="holding",
    source="Holder",
    target="Held",
    outgoing="Holds",
    incoming="Held by",
    likely_outgoing="May also hold",
    likely_incoming="May also be held by",
    top_sources="Largest holders",
    top_targets="Most held",
    arrow="→",
    weight="stake",
    roles={"sender": "mostly holds", "receiver": "mostly held", "both": "holds and is held"},
)
DIRECTED = Words(
    edge="edge",
    source="From",
    target="To",
    outgoing="Sends to",
    incoming="Receives from",
    likely_outgoing="May also send to",
    likely_incoming="May also receive from",
    top_sources="Largest senders",
    top_targets="Largest receivers",
    arrow="→",
    weight="weight",
    roles={"sender": "mostly sends", "receiver": "mostly receives", "both": "sends and receives"},
)
UNDIRECTED = Words(
    edge="edge",
    source="One end",
    target="Other end",
    outgoing="Links with",
    incoming="Links with",
    likely_outgoing="May also link with",
    likely_incoming="May also link with",
    top_sources="Best connected",
    top_targets="Best connected",
    arrow="\N{EN DASH}",
    weight="weight",
    roles={},
)


def choose_words(network: Network, wording: str = "auto") -> Words:
    if wording not in ("auto", "ownership", "general"):
        raise InputError(f"wording is 'auto', 'ownership' or 'general', not {quoted(wording)}.")
    if not network.directed:
        if wording == "ownership":
            raise InputError("An undirected network has no holders. Use wording='general'.")
        return UNDIRECTED
    guessed = wording == "auto" and looks_like_holdings(network)
    return OWNERSHIP if guessed or wording == "ownership" else DIRECTED
