"""Whether a network is one of holdings. This chooses words, and whether commands join names."""

import re

import numpy as np

from ndmdnd_jax.network.network import Network, edges_of, notes_of, unit_of
from ndmdnd_jax.network.units import WHOLES
from ndmdnd_jax.support.text import quoted
from ndmdnd_jax.support.vocabulary import heading

HOLDINGS_NOTE = "Each edge leads from a holder to what it holds."
# A note that opens so becomes a warning once the network is taken as one of holdings.
IF_HOLDINGS = "If these are holdings, mind that"
# With the unit "shares", this attribute has the whole of which each weight is a part.
OUTSTANDING = "outstanding"

_EDGES_TO_CHOOSE_FROM = 100


def looks_like_holdings(network: Network) -> bool:
    return read_as_holdings(network) or (
        network.directed and has_shape_of_holdings(*edges_of(network), unit_of(network))
    )


def read_as_holdings(network: Network) -> bool:
    """Whether the input said so, with a heading such as "Shareholder" or "Percent"."""
    notes = notes_of(network)
    # A fit saved in version 1 has only the note that names the columns.
    found = re.search(r"column (.*) as the source", "\n".join(notes))
    is_said = HOLDINGS_NOTE in notes or bool(found and heading(found[1]).has("holder"))
    return network.directed and (is_said or unit_of(network) in WHOLES)


def sample_edge(network: Network, holds: bool = False, unit: str | None = None) -> str:
    """An early edge as a sentence, to check the direction and the weight by. Empty if none.

    A caller that takes it as one of holdings, where the input does not say so, gives the rest.
    """
    sources, targets, weights = (array[:_EDGES_TO_CHOOSE_FROM] for array in edges_of(network))
    if not len(weights):
        return ""
    at = int(np.argmax(2 * (sources != targets) + np.isfinite(weights)))
    source, target = (quoted(network.nodes[end[at]]) for end in (sources, targets))
    weight, unit = weights[at], unit or unit_of(network)
    is_sized = np.isfinite(weight) and (weights != 1).any()
    size = f", with weight {weight:,.{12 if weight > 1e5 else 6}g}" if is_sized else ""
    if not network.directed:
        return f"For example, {source} and {target} are linked{size}."
    if np.isfinite(weight) and unit in WHOLES:
        return f"For example, {source} holds {100 * weight / WHOLES[unit]:.6g}% of {target}."
    verb = "holds" if holds or read_as_holdings(network) else "links to"
    return f"For example, {source} {verb} {target}{size}."


def has_shape_of_holdings(
    source: np.ndarray, target: np.ndarray, weight: np.ndarray, unit: str | None
) -> bool:
    """The weights are stakes with a majority among them, or else most edges come from nodes that
    receive none, and the weights are stakes or large amounts."""
    known = weight[~np.isnan(weight)]
    if not len(known):
        return False
    received = np.bincount(target, np.nan_to_num(weight))
    # Filings overlap and round, so a few companies are more than wholly owned.
    may_be_percent = unit == "percent" or (known % 1 > 0).any()
    stakes = may_be_percent and np.mean(received[target] <= 101) >= 0.9
    if np.isin(source, target).mean() > 0.5:
        return bool(stakes and 50 < known.max() <= 100)
    return bool(stakes or np.median(known) >= 10_000)
