"""One network, written in random layouts, reads back the same or with a message on the cause."""

import csv
import gzip
import io
import json
import lzma
import os
import random
from typing import NamedTuple

import networkx as nx
import openpyxl
import pytest

from ndmdnd_jax import InputError, ownership
from tests.reading.helpers import edges_of, read_aloud, zipped

NUM_LAYOUTS = int(os.environ.get("NDMDND_TEST_LAYOUTS", 120))
HOLDERS = ["North Fund", "Müller & Söhne", "Lee, Ann", "Total Return LP", "Bank of Ys", "東方投資"]
COMPANIES = ["Acme, Inc.", "Bolt AG", "Core Holdings", "3M", "Dune Share Co", "Total SA"]
HEADINGS = [
    ("Shareholder", "Company", "Percent"),
    ("Name of\nbeneficial owner", "Issuer name", "% of class"),
    ("investor_name", "portfolio_company", "stake"),
    ("Parent", "Subsidiary", "Ownership (%)"),
    ("Großaktionäre", "Unternehmen", "Anteil"),
    ("Actionnaires", "Société", "% du capital"),
    ("股东名称", "股票简称", "持股比例"),
]


class Spoiler(NamedTuple):
    """A further row that is no holding. Without a holder it is a copy."""

    holder: str | None
    heading: str | None = None
    odd: str = ""
    usual: str = ""


SPOILERS = [
    Spoiler(None),
    Spoiler("Free float"),
    Spoiler("Other shareholders (under 1%)"),
    Spoiler("Old Owner", "Ceased on", "2021-03-31"),
    Spoiler("Old Owner", "Valid to", "31.03.2021", "31.12.9999"),
    Spoiler("Old Owner", "Status", "Former", "Current"),
    Spoiler("Old Owner", "is_active", "false", "true"),
    Spoiler("Top Owner", "Type of holding", "Indirect", "Direct"),
    Spoiler("Top Owner", "Indirect", "Y", "N"),
]
FULL_WIDTH = {code: code + 0xFEE0 for code in range(ord("%"), ord("9") + 1)}


def random_holdings(rng):
    """Each company's holders, with stakes that add up to less than 100."""
    return {
        (holder, company): rng.randrange(1, 1100) / 100 + 51 * (at == 0 and rng.random() < 0.5)
        for company in rng.sample(COMPANIES, rng.randint(3, 6))
        for at, holder in enumerate(rng.sample(HOLDERS, rng.randint(2, 4)))
    }


def as_list(rng, holdings, number):
    holder, company, stake = rng.choice(HEADINGS)
    extras = {
        "Rank": lambda at, pair: at + 1,
        "FY": lambda at, pair: 2024,
        "Shares": lambda at, pair: round(holdings[pair] * 1234),
        "Shares outstanding": lambda at, pair: 10**6 + COMPANIES.index(pair[1]),
        "permno": lambda at, pair: 10001 + COMPANIES.index(pair[1]),
        "Country": lambda at, pair: "DE" if pair[0] < "M" else "NA",
        "Source": lambda at, pair: "Annual report",
        "schemaVersion": lambda at, pair: 0.4,
    }
    names = [holder, company, stake, *rng.sample(sorted(extras), rng.randint(0, 3))]
    has_dates, has_totals, names_once = (rng.random() < 0.3 for _ in range(3))
    names += ["Report date"] * has_dates
    spoiler = None if has_totals or names_once else rng.choice([*SPOILERS, None, None])
    names += [spoiler.heading] if spoiler and spoiler.heading else []
    rng.shuffle(names)
    if names_once:
        names.insert(0, names.pop(names.index(company)))
    rows = []
    for date, scale in [("31.12.2023", 0.5)] * has_dates + [("30.06.2024", 1)]:
        for name in dict.fromkeys(pair[1] for pair in holdings):
            pairs = [pair for pair in holdings if pair[1] == name]
            for at, pair in enumerate(pairs):
                row = {holder: pair[0], stake: number(scale * holdings[pair]), "Report date": date}
                row[company] = "" if names_once and at else name
                rows.append(row | {extra: make(at, pair) for extra, make in extras.items()})
            if has_totals:
                total = number(scale * sum(holdings[pair] for pair in pairs))
                rows.append({holder: "Total", company: "" if names_once else name, stake: total})
    if spoiler:
        wrong = {holder: spoiler.holder, stake: number(55), spoiler.heading: spoiler.odd}
        rows = [row | {spoiler.heading: spoiler.usual} for row in rows]
        rows.append(rows[-1] | (wrong if spoiler.holder else {}))
    title = [["Major holders at year end"], []] * (rng.random() < 0.3)
    units = [["(%)" if name == stake else "" for name in names]] * (rng.random() < 0.2)
    footer = [[], ["Source: company filings"]] * (rng.random() < 0.3)
    return [*title, names, *units, *([row.get(n, "") for n in names] for row in rows), *footer]


def as_matrix(rng, holdings, number):
    side = rng.randrange(2)
    cells = {pair[::-1] if side else pair: number(stake) for pair, stake in holdings.items()}
    down, across = (sorted({pair[end] for pair in cells}) for end in (0, 1))
    rng.shuffle(across)
    nothing = rng.choice(["", "0", "-"])
    rows = [[name, *(cells.get((name, other), nothing) for other in across)] for name in down]
    return [[rng.choice(HEADINGS[2:])[side].replace("Parent", "Owner"), *across], *rows]


def as_file(rng, rows, separator):
    if rng.random() < 0.15:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(content := io.BytesIO())
        return content.getvalue()
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    content = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    pack = rng.choice([bytes, bytes, gzip.compress, lambda part: lzma.compress(part, preset=0)])
    middle = rng.randrange(len(content))
    return pack(content[:middle]) + pack(content[middle:])


def as_graph(rng, holdings):
    graph = nx.DiGraph([(*pair, {"weight": stake}) for pair, stake in holdings.items()])
    labels = "\n".join(f'"{name}"' for name in graph)
    matrix = "\n".join(" ".join(map(str, row)) for row in nx.to_numpy_array(graph))
    texts = [
        "\n".join(nx.generate_gexf(graph)),
        json.dumps(nx.node_link_data(graph, edges="links")),
        f"DL N={len(graph)}\nLABELS:\n{labels}\nDATA:\n{matrix}",
    ]
    return rng.choice(texts).encode()


def as_files(rng, holdings, number):
    side, headings = rng.randrange(2), rng.choice(HEADINGS[:3])
    files = {}
    for pair, stake in holdings.items():
        header = f'"{headings[1 - side]}";{headings[2]}\n'
        name = f"{pair[side]}.csv"
        files[name] = files.get(name, header) + f"{pair[1 - side]};{number(stake)}\n"
    return zipped(files)


def random_layout(rng, holdings):
    separator, sign = rng.choice(",;\t|"), rng.choice(["", "", "%", " %"])
    mark, digits = (
        rng.choice(".," if separator == ";" else "."),
        rng.choice([{}] * 4 + [FULL_WIDTH]),
    )

    def number(value):
        return f"{value:.2f}{sign}".replace(".", mark).translate(digits)

    kind = rng.choices([as_list, as_matrix, as_files, as_graph], [6, 2, 1, 1])[0]
    if kind is as_graph:
        return as_graph(rng, holdings)
    laid_out = kind(rng, holdings, number)
    return laid_out if kind is as_files else as_file(rng, laid_out, separator)


@pytest.mark.parametrize("seed", range(NUM_LAYOUTS))
def test_any_layout_reads_back_the_same(seed):
    rng = random.Random(seed)
    holdings = random_holdings(rng)
    content = random_layout(rng, holdings)
    try:
        network, _ = read_aloud(io.BytesIO(content))
    except InputError as error:
        # Only a message whose way out gives the right network will do.
        options = {"fill_down=True": {"fill_down": True}, "format='matrix'": {"format": "matrix"}}
        way_out = next((options[each] for each in options if each in str(error)), None)
        if way_out is None:
            raise
        network, _ = read_aloud(io.BytesIO(content), **way_out)
    assert edges_of(network) == pytest.approx(holdings)
    assert set(network.nodes) == {name for pair in holdings for name in pair}
    controllers = ownership(network, unit="percent").controllers()
    majorities = {pair for pair, stake in holdings.items() if stake > 50}
    assert set(zip(controllers["controller"], controllers["company"], strict=True)) == majorities
