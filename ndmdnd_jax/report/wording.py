"""The words for an edge and its two ends, which depend on the kind of network."""

import re
from dataclasses import dataclass

import numpy as np

from ndmdnd_jax.network.network import Network, edges_of, notes_of
from ndmdnd_jax.network.request import quoted
from ndmdnd_jax.network.tables import vocabulary
from ndmdnd_jax.support.errors import InputError

_HOLDER_COLUMNS = {"holder", "shareholder", "stockholder", "owner", "investor", "fund"}
_LEGAL_FORM = re.compile(
    r"(,? (Inc|Corp|Corporation|Ltd|Limited|LLC|LLP|L\.?P|PLC|Plc|plc|GmbH|\(The\))\.?)+$"
)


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
    roles={},
)


def choose_words(network: Network, wording: str = "auto") -> Words:
    if wording not in ("auto", "ownership", "general"):
        raise InputError(f"wording is 'auto', 'ownership' or 'general', not {quoted(wording)}.")
    if not network.directed:
        if wording == "ownership":
            raise InputError("An undirected network has no holders. Use wording='general'.")
        return UNDIRECTED
    guessed = wording == "auto" and (_came_from_holders(network) or _looks_like_holdings(network))
    return OWNERSHIP if guessed or wording == "ownership" else DIRECTED


def _came_from_holders(network: Network) -> bool:
    """Whether the reader's notes name a source column such as "Shareholder"."""
    found = re.search(r"column (.*) as the source", "\n".join(notes_of(network)))
    return bool(found and _HOLDER_COLUMNS.intersection(vocabulary.words(found[1])))


def _looks_like_holdings(network: Network) -> bool:
    """Most edges come from nodes that receive none, and weights are stakes or large amounts."""
    source, target, weight = edges_of(network)
    received = np.bincount(target, weight, network.num_nodes)
    if np.mean(received[source] == 0) < 0.5:
        return False
    # Filings overlap and round, so a few companies are more than wholly owned.
    stakes = (weight % 1 > 0).any() and np.mean(received[target] <= 101) >= 0.9
    return bool(stakes or np.median(weight) >= 10_000)


def shortened(name: object, most: int) -> str:
    """A name on one line of at most `most` characters."""
    text = " ".join("".join(c if c.isprintable() else " " for c in str(name)).split())
    if len(text) <= most:
        return text
    # Names in a series differ only in a last number or letter, so that stays.
    serial = re.search(r"\d+\W?$| [^\W\d]$", text[-(most // 2) :])
    tail = serial[0] if serial else ""
    head = text[: most - len(tail)]
    whole_words = head.rpartition(" ")[0]
    head = whole_words if len(whole_words) >= most // 2 else head[:-1]
    return f"{head.rstrip(' ,.(&')}…{tail}"


def nickname(name: object, most: int) -> str:
    """Shortened, and without a company's legal form, which tells nothing in a caption."""
    text = shortened(name, 10 * most)
    return shortened(_LEGAL_FORM.sub("", text) or text, most)


def percent(share: float) -> str:
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.995 <= share < 0.99999:
        return ">99%"
    return f"{share:.1%}" if 0 < share < 0.0095 else f"{share:.0%}"


def figure(value: float) -> str:
    """A number of any size, in a few characters."""
    if not np.isfinite(value):
        return "n/a" if np.isnan(value) else "infinite"
    if 1e6 <= abs(value) < 1e15:
        power = int(np.log10(abs(value))) // 3
        return f"{value / 1000**power:.2f} {('million', 'billion', 'trillion')[power - 2]}"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"
