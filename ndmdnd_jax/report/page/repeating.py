"""A fit's settings, written as a call and as a command."""

import shlex
from collections.abc import Mapping
from typing import Any


def python_call(settings: Mapping[str, Any]) -> str:
    keywords = ", ".join(
        f"{name}={value!r}" if name.isidentifier() else f"**{ {name: value}!r}"
        for name, value in settings.items()
    )
    return f"nd.fit(network, {keywords})"


def command_line(settings: Mapping[str, Any], directed: bool) -> list[str]:
    """The command's parts, a flag with its value each, quoted for a POSIX shell."""
    parts = ["ndmdnd fit FILE", "--out DIR", *([] if directed else ["--undirected"])]
    for name, value in settings.items():
        flag = shlex.quote(name.replace("_", "-"))
        if isinstance(value, bool):
            parts.append(f"--{flag}" if value else f"--no-{flag}")
        elif isinstance(value, list):
            parts.append(f"--{flag} {shlex.quote(','.join(f'{k}:{m}' for k, m in value))}")
        elif value is not None:
            parts.append(f"--{flag} {shlex.quote(str(value))}")
    return parts
