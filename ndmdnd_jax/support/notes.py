"""What was decided on the user's behalf, and the one place that warns of it."""

import shlex
import warnings
from dataclasses import dataclass, field
from typing import Any

from ndmdnd_jax.support.errors import NdmdndWarning

_NEGATIONS = {"directed": "--undirected"}


def way_out(when: str, **options: Any) -> str:
    """A sentence that offers options, as keywords and as flags: "If ..., use a=1 (--a 1)."."""
    keywords = " and ".join(f"{name}={value!r}" for name, value in options.items())
    return f"{when}, use {keywords} ({' '.join(map(_as_flag, options, options.values()))})."


def _as_flag(name: str, value: Any) -> str:
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{flag}" if value else _NEGATIONS.get(name, f"--no-{flag}")
    values = value if isinstance(value, list) else [value]
    typed = (shlex.quote(str(each)) for each in values)
    # A condition stands in quotes, though a shell needs none, so that its end shows.
    return " ".join(f"--{flag} '{x}'" if x.endswith("=") else f"--{flag} {x}" for x in typed)


@dataclass(kw_only=True)
class Notes:
    """Sentences in the order of the work. The `cautions` are among the `notes` too."""

    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        """Something that the user stated, or that is clear from the data."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def caution(self, sentence: str, *ways_out: str) -> None:
        """Something guessed or left out, with the options that settle it: see `way_out`."""
        self.note(sentence := " ".join([sentence, *ways_out]))
        if sentence not in self.cautions:
            self.cautions.append(sentence)

    def take(self, other: "Notes") -> None:
        for sentence in other.notes:
            (self.caution if sentence in other.cautions else self.note)(sentence)

    def warn(self) -> None:
        """Raise the cautions as warnings, at the line that called the public function."""
        for sentence in self.cautions:
            warnings.warn(sentence, NdmdndWarning, stacklevel=3)
