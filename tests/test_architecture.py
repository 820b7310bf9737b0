"""Imports point one way."""

import ast
from pathlib import Path

import ndmdnd_jax

PACKAGE = Path(ndmdnd_jax.__file__).parent
LAYERS = [
    {"_version", "defaults"},
    {"support"},
    {"network"},
    {"reading"},
    {"control", "models"},
    {"comparing", "grouping", "inference"},
    {"posterior"},
    {"evaluation", "storage"},
    {"history"},
    {"report"},
    {"fitting", "owners"},
    {"__init__"},
    {"cli"},
    {"__main__"},
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("ndmdnd_jax"):
            for alias in node.names:
                part = f"{node.module}.{alias.name}".split(".")[1]
                yield part if part in HEIGHT else "__init__"


def test_no_module_imports_from_a_higher_layer():
    upward = [
        f"{path.relative_to(PACKAGE)} imports {part}"
        for path in PACKAGE.rglob("*.py")
        for own in [path.relative_to(PACKAGE).parts[0].removesuffix(".py")]
        for part in imported_parts(path)
        if part != own and HEIGHT[part] >= HEIGHT[own]
    ]
    assert upward == []


def test_only_storage_asks_which_release_wrote_a_file():
    asking = [
        str(path.relative_to(PACKAGE))
        for path in PACKAGE.rglob("*.py")
        if "storage" not in path.relative_to(PACKAGE).parts
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if getattr(node, "attr", None) in ("release", "saved_as")
        or getattr(node, "id", None) in ("release", "FORMAT_VERSION")
    ]
    assert asking == []


def test_reading_goes_one_way():
    order = ["values", "formats", "sources", "plan", "build"]
    backward = [
        f"{path.relative_to(PACKAGE)} imports {later}"
        for at, part in enumerate(order)
        for path in (PACKAGE / "reading" / part).rglob("*.py")
        for later in order[at + 1 :]
        if f"ndmdnd_jax.reading.{later}" in path.read_text("utf-8")
    ]
    assert backward == []
