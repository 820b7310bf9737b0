"""The names that were joined: names.csv, and a row for each spelling in a table of nodes."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ndmdnd_jax.cli.console import tell
from ndmdnd_jax.cli.csv_files import write_csv

if TYPE_CHECKING:
    import pandas as pd

    from ndmdnd_jax.network.network import Network

_COLUMNS = ["name", "new_name", "reason", "may_be"]


def write_names(
    networks: Iterable["Network"], out: Path, excel: bool, inputs: Iterable[str | Path] = ()
) -> list[str]:
    """Give a line to print, if there was something to write.

    A doubtful pair has no `new_name`, so that `--rename` takes the file as it stands.
    """
    import pandas as pd

    from ndmdnd_jax.network.network import facts_of
    from ndmdnd_jax.network.twins import likely_twins, slips

    tables, path = [], out / "names.csv"
    for network in networks:
        if (joined := facts_of(network).spellings) is not None:
            doubtful = likely_twins(network).rename(columns={"new_name": "may_be"})
            name, may_be = (network.nodes[each] for each in slips(network))
            doubtful = pd.concat([doubtful, pd.DataFrame({"name": name, "may_be": may_be})])
            tables += [joined, doubtful.assign(reason="doubtful")]
    if not (any(map(len, tables)) or (tables and path.exists())):
        return []
    is_input = path.resolve() in {Path(each).expanduser().resolve() for each in inputs}
    if path.exists() and (is_input or not _is_ours(path)):
        tell(f"Warning: Left {path} as it is, so the joined names are not listed.")
        return []
    table = pd.concat(tables).reindex(columns=_COLUMNS).fillna("")
    table = table.sort_values("may_be", kind="stable").drop_duplicates("name")
    write_csv(table, path, excel)
    count = int((table["new_name"] != "").sum())
    return [f"  names.csv: {count:,} joined, and {len(table) - count:,} doubtful and kept apart"]


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.readline(100).strip().replace('"', "") == ",".join(_COLUMNS)


def for_each_spelling(table: "pd.DataFrame", network: "Network") -> "pd.DataFrame":
    """A table with a row for each `node`, and then that row again for each other spelling."""
    import pandas as pd

    from ndmdnd_jax.network.aliases import spellings_of

    if (aliases := spellings_of(network)).empty:
        return table
    again = table.iloc[aliases.to_numpy()].assign(node=aliases.index)
    return pd.concat([table, again], ignore_index=True)
