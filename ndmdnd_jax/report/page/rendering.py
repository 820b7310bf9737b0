"""Fill the templates. Jinja escapes every value, so names stay text."""

import base64
import hashlib
import io
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np

from ndmdnd_jax._version import __version__
from ndmdnd_jax.network.holdings import sample_edge
from ndmdnd_jax.network.request import counted
from ndmdnd_jax.posterior.answers import STABLE
from ndmdnd_jax.posterior.blocks.repeating import AGREE, RESEMBLE
from ndmdnd_jax.posterior.diagnostics import LEAST_ESS, MOST_R_HAT
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.posterior.traces import trace_groups
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.page.blocks import describe_blocks, describe_matrix
from ndmdnd_jax.report.page.control import describe_control
from ndmdnd_jax.report.page.cuts import offered_cuts, packed
from ndmdnd_jax.report.page.links import LINKS_PER_NODE, LinkTables
from ndmdnd_jax.report.page.nodes import Directory, largest_nodes
from ndmdnd_jax.report.page.repeating import command_line, python_call
from ndmdnd_jax.report.page.tree import describe_drawing, describe_tree
from ndmdnd_jax.report.plots.checks import QUANTITIES, trace
from ndmdnd_jax.report.wording import OWNERSHIP
from ndmdnd_jax.support.arviz_compat import to_arviz
from ndmdnd_jax.support.text import figure, percent, weight_in

_TRACES = ("num_blocks", "effective_blocks", "log_lik")


def render_report(fit: Posterior, title: str | None, wording: str, num_blocks: int | None) -> bytes:
    outline, directory = Outline(fit, num_blocks, wording), Directory(fit.network)
    style, script = (
        "".join(
            files(__package__).joinpath("templates", f"{part}.{kind}").read_text("utf-8")
            for part in ("report", "tree", "control")
        )
        for kind in ("css", "js")
    )
    control = describe_control(outline)
    likely = fit.links.top_per_node(LINKS_PER_NODE, directory.listed)
    links = LinkTables(fit, likely)
    shared = {
        "ownership": outline.words is OWNERSHIP,
        "names": fit.network.nodes,
        "directory": directory,
        "control": control,
        "largest": largest_nodes(fit.network),
        "summary": fit.network.summary(),
        "unit": outline.unit,
    }

    def render(template: str, cut: Outline, **values: Any) -> str:
        return _render(template, fit, cut, **shared, **_of_cut(fit, cut, links), **values)

    cuts = offered_cuts(fit.blocks.tree, len(outline.blocks))
    others = (Outline(fit, number, wording) for number in cuts if number != len(outline.blocks))
    data = directory.data(outline, likely) | {
        "control": control and control.data(directory),
        "packed": {
            len(cut.blocks): packed(
                {"html": render("cut.html", cut), "nodes": directory.in_cut(cut)}
            )
            for cut in others
        },
    }
    traced = [name for name in _TRACES if name in fit.sample.record.traces]
    page = render(
        "report.html",
        outline,
        title=title,
        example=sample_edge(fit.network),
        cuts=cuts,
        data=data,
        command=command_line(fit.settings, fit.network.directed),
        call=python_call(fit.settings),
        traces={name: _trace_image(fit, name) for name in traced},
        style=style,
        script=script,
        # The page's policy lets this script run and no other.
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode(errors="replace")  # Half of a surrogate pair in a name has no UTF-8.


def _of_cut(fit: Posterior, outline: Outline, links: LinkTables) -> dict[str, Any]:
    """All that the templates need of one cut."""
    # An undirected pair of blocks has half of its edges on each side of the diagonal.
    flow = outline.flow
    pairs = flow if fit.network.directed else np.triu(flow) + np.triu(flow, 1)
    return {
        "heaviest_flow": (*divmod(int(pairs.argmax()), len(pairs)), pairs.max()),
        "branches": describe_tree(outline),
        "drawing": describe_drawing(outline),
        "matrix": describe_matrix(outline),
        "blocks": describe_blocks(outline, fit.descriptions.table(outline.cut)),
        "links": links.describe(outline.cut),
    }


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
    return _environment().get_template(template).render(shared | values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(
        percent=percent, figure=figure, counted=counted, weight=weight_in, commas="{:,}".format
    )
    environment.globals.update(
        version=__version__,
        quantities=QUANTITIES,
        stable=STABLE,
        repeats_well=AGREE,
        repeats_broadly=RESEMBLE,
        most_r_hat=MOST_R_HAT,
        least_ess=LEAST_ESS,
    )
    return environment


def _trace_image(fit: Posterior, name: str) -> str:
    """A PNG in base 64. Unlike an SVG, it does not grow with the number of draws."""
    from matplotlib.figure import Figure

    picture = Figure(figsize=(5, 2.5), layout="constrained")
    trace(to_arviz(trace_groups(fit.sample)), name, picture.subplots())
    image = io.BytesIO()
    picture.savefig(image, format="png", dpi=160)
    return base64.b64encode(image.getvalue()).decode()
