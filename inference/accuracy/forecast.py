"""The forecast of a table's last date, over all pairs: python -m inference.accuracy.forecast FILE

It learns from the earlier dates alone. The pairs are those of a holder that reports on both of the
last two dates, and a company that some earlier date has.
"""

import argparse
import warnings
from pathlib import Path

import pandas as pd
from sklearn.metrics import average_precision_score

import ndmdnd_jax as nd
from inference.common import publish


def figures(line: nd.Timeline) -> pd.DataFrame:
    earlier, rows = line.dates[:-1], []
    forecast = nd.timeline({date: line.at(date) for date in earlier}).forecast()
    now, then = (line.at(date).to_frame()[["source", "target"]] for date in line.dates[-2:])
    holders = now[now["source"].isin(then["source"])][["source"]].drop_duplicates()
    companies = line.holdings().query("date in @earlier")[["target"]].drop_duplicates()
    pairs = holders.merge(companies, "cross").merge(now.assign(now=1), "left")
    pairs = pairs.merge(then.assign(then=1), "left").fillna(0)
    pairs["chance"] = forecast.predict(pairs["source"], pairs["target"])
    degrees = [pairs[end].map(now[end].value_counts()).fillna(0) for end in ("source", "target")]
    pairs["popularity"] = degrees[0] * degrees[1]
    for kind, (is_held, its) in zip(("new", "ending"), pairs.groupby("now"), strict=True):
        changed, chance = its["then"] != is_held, (its["chance"] - is_held).abs()
        rivals = (average_precision_score(changed, sign * its["popularity"]) for sign in (1, -1))
        row = {
            "kind": kind,
            "auc_pr": average_precision_score(changed, chance),
            "popularity": max(rivals),
        }
        rows.append(
            row
            | {
                "hits": changed[chance.nlargest(100).index].sum(),
                "expected": chance.sum(),
                "real": changed.sum(),
            }
        )
    print(forecast.verdict)
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    publish(figures(nd.timeline(options.file)), options.out / "forecast.csv")


if __name__ == "__main__":
    main()
