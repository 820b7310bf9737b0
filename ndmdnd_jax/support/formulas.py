"""The apostrophes that keep a spreadsheet from taking a name for a formula."""

import re

# A name that already has apostrophes before such a sign gets one more, so none is ambiguous.
_AT_START, _INSIDE = "'*[-=+@\t\r]", "['\"]*[-=+@]"
# A spreadsheet that splits at semicolons or tabs ignores our quotes, and begins a cell after these.
_BREAK = "[;\t\r\n]"
GUARDS = re.compile(f"^(?={_AT_START})|(?<={_BREAK})(?={_INSIDE})")
_GUARDED = re.compile(f"^'(?={_AT_START})|(?<={_BREAK})'(?={_INSIDE})")


def unguarded(name: str) -> str:
    """The name that a cell of a written table stands for."""
    return _GUARDED.sub("", name)
