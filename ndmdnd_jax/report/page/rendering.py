"""Fill the templates. Jinja escapes every value, so names stay text."""

from typing import Any

from ndmdnd_jax.network.holdings import sample_edge
from ndmdnd_jax.posterior.answers import STABLE
from ndmdnd_jax.posterior.blocks.repeating import AGREE, RESEMBLE
from ndmdnd_jax.posterior.diagnostics import LEAST_ESS, MOST_R_HAT
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.posterior.traces import trace_groups
from ndmdnd_jax.report.findings.opening import Opening
from ndmdnd_jax.report.findings.sentences import MEANINGS
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.page.blocks import describe_blocks, describe_matrix
from ndmdnd_jax.report.page.control import describe_control
from ndmdnd_jax.report.page.cuts import offered_cuts, packed
from ndmdnd_jax.report.page.environment import environment, joined_files, script_hash
from ndmdnd_jax.report.page.groups import GroupsSection
from ndmdnd_jax.report.page.links import LINKS_PER_NODE, LinkTables
from ndmdnd_jax.report.page.nodes import Directory
from ndmdnd_jax.report.page.repeating import command_line, python_call
from ndmdnd_jax.report.page.traces import describe_trace
from ndmdnd_jax.report.page.tree import describe_drawing, describe_tree
from ndmdnd_jax.report.plots.checks import QUANTITIES
from ndmdnd_jax.report.wording import OWNERSHIP

_TRACES = ("num_blocks", "effective_blocks", "log_lik")
_CONSTANTS = {
    "quantities": QUANTITIES,
    "meanings": MEANINGS,
    "stable": STABLE,
    "repeats_well": AGREE,
    "repeats_broadly": RESEMBLE,
    "most_r_hat": MOST_R_HAT,
    "least_ess": LEAST_ESS,
}
_STYLES = ("report.css", "findings.css", "tree.css", "control.css", "groups.css")
_SCRIPTS = (
    *("parts.js", "edges.js", "report.js", "control.js", "groups.js", "viewer.js", "chart.js"),
    *("matching.js", "search.js", "tree.js", "panel.js", "address.js"),
)


def render_report(fit: Posterior, title: str | None, wording: str, num_blocks: int | None) -> bytes:
    outline, directory = Outline(fit, num_blocks, wording), Directory(fit.network)
    style, script = joined_files(*_STYLES), joined_files(*_SCRIPTS)
    groups = GroupsSection(fit, directory)
    control = describe_control(outline)
    likely = fit.links.top_per_node(LINKS_PER_NODE, directory.listed)
    links = LinkTables(fit, likely, outline.words)
    opening = Opening(fit, outline)
    on_link = opening.on_link(likely)
    shared = {
        "ownership": outline.words is OWNERSHIP,
        "names": directory.names,
        "check": fit.block_check,
        "information": fit.blocks.information,
        "directory": directory,
        "control": control,
        "links": links.describe(),
        "groups": groups,
        "largest": opening.largest,
        "summary": fit.network.summary(),
        "unit": outline.unit,
    }

    def render(template: str, cut: Outline, **values: Any) -> str:
        of_cut = {
            "findings": opening.findings(cut) + on_link,
            "branches": describe_tree(cut),
            "drawing": describe_drawing(cut, directory),
            "matrix": describe_matrix(cut),
            "blocks": describe_blocks(cut, fit.descriptions.table(cut.cut), opening.largest.amount),
        }
        return _render(template, fit, cut, **shared, **of_cut, **values)

    cuts = offered_cuts(fit.blocks.tree, len(outline.blocks))
    others = (Outline(fit, number, wording) for number in cuts if number != len(outline.blocks))
    data = directory.data(outline, likely, has_holders=control is not None) | {
        "control": control and control.data(directory),
        "groups": groups.data(),
        "similar": directory.similar(fit.similarity),
        "packed": {
            len(cut.blocks): packed(
                {"html": render("cut.html", cut), "nodes": directory.in_cut(cut)}
            )
            for cut in others
        },
    }
    traces = trace_groups(fit.sample)["posterior"]
    page = render(
        "report.html",
        outline,
        title=title,
        example=sample_edge(fit.network, outline.words is OWNERSHIP, outline.unit),
        cuts=cuts,
        data=data,
        command=command_line(fit.settings, fit.network.directed),
        call=python_call(fit.settings),
        traces={name: describe_trace(traces[name]) for name in _TRACES if name in traces},
        style=style,
        script=script,
        script_hash=script_hash(script),
    )
    return page.encode(errors="replace")  # Half of a surrogate pair in a name has no UTF-8.


def render_notebook_view(fit: Posterior, headline: str) -> str:
    return _render("notebook.html", fit, Outline(fit), headline=headline)


def _render(template: str, fit: Posterior, outline: Outline, **values: Any) -> str:
    shared = {
        "fit": fit,
        "network": fit.network,
        "settings": fit.settings,
        "diagnostics": fit.diagnostics,
        "tree": fit.blocks.tree,
        "outline": outline,
        "words": outline.words,
    }
    return environment().get_template(template).render(_CONSTANTS | shared | values)
