"""The page of one company or holder. It needs no fit, and without one does not load JAX."""

from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.control.profile import Profile, Table, as_stake, counted_stakes
from ndmdnd_jax.network.lookup import positions
from ndmdnd_jax.network.network import edges_of, unit_of
from ndmdnd_jax.report.page.directory import Places
from ndmdnd_jax.report.page.environment import environment, joined_files, script_hash
from ndmdnd_jax.report.page.owners import owners_data
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import percent, quoted, times, weight_in

_MOST_ABOVE, _MOST_IN_GROUP, _MOST_HELD = 300, 3000, 200
_LEAST_DRAWN, _MOST_DRAWN, _NUM_FROM_FIT = 0.1, 20, 8


def render_profile(profile: Profile, fit: Any, history: dict[str, Any] | None) -> bytes:
    analysis, node = profile.analysis, profile.node
    (holder, company, _), (above, stake) = edges_of(analysis.network), profile.above
    held = company[(holder == node) & (analysis.ranges.sure >= _LEAST_DRAWN)][:_MOST_HELD]
    group = profile.group[:_MOST_IN_GROUP]
    # A large group would bury the node, so its chart keeps to what is above it and just below.
    is_near = np.isin(group, np.r_[profile.chain, above[stake >= _LEAST_DRAWN], held])
    is_whole = len(group) <= _MOST_DRAWN or node == profile.top
    members = pd.unique(np.r_[node, profile.top, group[is_near | is_whole]])
    drawn = pd.unique(np.r_[members, above[:1], above[stake >= _LEAST_DRAWN]])
    places = Places(analysis.joint.nodes, pd.unique(np.r_[drawn, group, above[:_MOST_ABOVE], held]))
    script = joined_files(
        "parts.js", "edges.js", "control.js", "viewer.js", "chart.js", "profile.js"
    )
    values = {
        "profile": profile,
        "data": {
            "names": places.listed_names(),
            "control": owners_data(analysis, places, node),
            "members": len(members),
            "drawn": len(drawn),
            "top": int(places.place[profile.top]),
        },
        "counts_as": _counts_as(profile),
        "history": history,
        "from_fit": [] if fit is None else _from_fit(profile, fit),
        "style": joined_files("report.css", "control.css", "groups.css", "profile.css"),
        "script": script,
        "script_hash": script_hash(script),
    }
    return environment().get_template("profile.html").render(values).encode(errors="replace")


def _counts_as(profile: Profile) -> dict[Any, str]:
    """By company, what the node's stake counts as, if it was scaled."""
    analysis = profile.analysis
    holder, company, _ = edges_of(analysis.network)
    edges = np.flatnonzero(holder == profile.node)
    stakes = counted_stakes(analysis, edges), analysis.ranges.sure[edges]
    return {
        name: as_stake(stake)
        for name, stake, listed in zip(analysis.nodes[company[edges]], *stakes, strict=True)
        if stake and as_stake(stake) != as_stake(listed)
    }


def _from_fit(profile: Profile, fit: Any) -> list[Table]:
    """The fit may be of another date or other spellings, so any of the node's names will do."""
    if not hasattr(fit, "top_links"):
        raise InputError(f"fit is a Fit, as nd.load gives, and not a {type(fit).__name__}.")
    network = fit.network
    found = positions(network, [profile.name, *profile.other_names], "name")[0]
    if not len(found := found[found < network.num_nodes]):
        raise InputError(f"The fit has no node {quoted(profile.name)}. Give a fit of this network.")
    name, (source, target, _) = network.nodes[found[0]], edges_of(network)
    alike = fit.similar(name, _NUM_FROM_FIT)
    cells = {
        "Name": alike["node"],
        "Similarity": alike["similarity"].map(percent),
        "Shared partners": alike["num_shared"],
    }
    tables = [Table("Most alike in their links", pd.DataFrame(cells), tuple(cells)[1:])]
    for heading, end, other, ends in (
        ("It may also hold", "source", "target", source),
        ("It may also be held by", "target", "source", target),
    ):
        if found[0] in ends:
            links = fit.top_links(_NUM_FROM_FIT, **{end: name})
            cells = {"Name": links[other], "As likely as usual": links["lift"].map(times)}
            if "weight_median" in links:
                unit = unit_of(network) or profile.analysis.unit
                cells["Likely stake"] = [weight_in(w, unit, True) for w in links["weight_median"]]
            tables.append(Table(heading, pd.DataFrame(cells), tuple(cells)[1:]))
    return tables
