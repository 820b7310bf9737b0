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
from ndmdnd_jax.network.request import counted
from ndmdnd_jax.posterior.answers import STABLE
from ndmdnd_jax.posterior.diagnostics import LEAST_ESS, MOST_R_HAT
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.posterior.traces import trace_groups
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.page.blocks import describe_blocks, describe_matrix
from ndmdnd_jax.report.page.control import describe_control
from ndmdnd_jax.report.page.links import LINKS_PER_NODE, describe_links
from ndmdnd_jax.report.page.nodes import Directory, largest_nodes
from ndmdnd_jax.report.page.repeating import command_line, python_call
from ndmdnd_jax.report.plots.checks import QUANTITIES, trace
from ndmdnd_jax.report.wording import OWNERSHIP
from ndmdnd_jax.support.arviz_compat import to_arviz
from ndmdnd_jax.support.text import figure, percent


def render_report(fit: Posterior, title: str | None, wording: str) -> bytes:
    outline, directory = Outline(fit, wording), Directory(fit.network)
    style, script = (
        "".join(
            files(__package__).joinpath("templates", f"{part}.{kind}").read_text("utf-8")
            for part in ("report", "control")
        )
        for kind in ("css", "js")
    )
    control = describe_control(outline)
    links = fit.links.top_per_node(LINKS_PER_NODE, directory.listed)
    # An undirected pair of blocks has half of its edges on each side of the diagonal.
    flow = outline.flow
    pairs = flow if fit.network.directed else np.triu(flow) + np.triu(flow, 1)
    page = _render(
        "report.html",
        fit,
        outline,
        title=title,
        ownership=outline.words is OWNERSHIP,
        names=fit.network.nodes,
        directory=directory,
        data=directory.data(fit, outline, links) | {"control": control and control.data(directory)},
        control=control,
        largest=largest_nodes(fit.network),
        heaviest_flow=(*divmod(int(pairs.argmax()), len(pairs)), pairs.max()),
        matrix=describe_matrix(outline),
        blocks=describe_blocks(outline),
        links=describe_links(fit, links),
        command=command_line(fit.settings, fit.network.directed),
        call=python_call(fit.settings),
        summary=fit.network.summary(),
        traces={name: _trace_image(fit, name) for name in ("num_blocks", "log_lik")},
        style=style,
        script=script,
        # The page's policy lets this script run and no other.
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode(errors="replace")  # Half of a surrogate pair in a name has no UTF-8.


def render_notebook_view(fit: Posterior, headline: str) -> str:
    return _render("notebook.html", fit, Outline(fit), headline=headline)


def _render(template: str, fit: Posterior, outline: Outline, **values: Any) -> str:
    shared = {"fit": fit, "outline": outline, "words": outline.words}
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
        percent=percent, figure=figure, counted=counted, commas="{:,}".format
    )
    environment.globals.update(
        version=__version__,
        quantities=QUANTITIES,
        stable=STABLE,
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
