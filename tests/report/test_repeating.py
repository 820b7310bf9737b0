"""Settings come from a file, so what is shown for pasting must hold nothing but their values."""

import shlex
from types import SimpleNamespace

from ndmdnd_jax.report.page.repeating import command_line, python_call

ODD = {"weights": "a b; echo $(date) 'c'", "x) or y(": "`z`", "allowed_pairs": [["0; a", 1]]}


def test_each_value_of_the_command_is_one_word():
    words = shlex.shlex(" ".join(command_line(ODD, True)), posix=True, punctuation_chars=True)
    words.whitespace_split = True
    expected = ["--weights", ODD["weights"], "--x) or y(", "`z`", "--allowed-pairs", "0; a:1"]
    assert list(words)[5:] == expected


def test_the_call_passes_the_settings_unchanged():
    recorder = SimpleNamespace(fit=lambda network, **settings: settings)
    assert eval(python_call(ODD), {"nd": recorder, "network": None}) == ODD
