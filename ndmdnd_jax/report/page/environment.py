"""Jinja, set up for the pages. It escapes every value, so names stay text."""

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup

from ndmdnd_jax._version import __version__
from ndmdnd_jax.support.text import counted, figure, percent, times, weight_in


@cache
def environment() -> jinja2.Environment:
    made = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    made.filters.update(
        percent=percent,
        times=times,
        figure=figure,
        counted=counted,
        weight=weight_in,
        sentence=_sentence,
        commas="{:,}".format,
    )
    made.globals["version"] = __version__
    return made


def _sentence(text: str) -> Markup:
    """A note, with a capital, and with what stands between two backticks as code."""
    parts = re.split("`([^`]+)`", text[:1].upper() + text[1:])
    code = Markup("<code>{}</code>")
    return Markup().join(code.format(part) if at % 2 else part for at, part in enumerate(parts))


def joined_files(*names: str) -> str:
    """Styles or scripts, to stand inside a page."""
    folder = files(__package__).joinpath("templates")
    return "".join(folder.joinpath(name).read_text("utf-8") for name in names)


def script_hash(script: str) -> str:
    """A page's policy lets the script with this hash run, and no other."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
