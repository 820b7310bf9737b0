"""Redraw the pictures of the README, the tutorial and docs/report.md, and the tutorial's data.

    python docs/pictures.py

It runs the tutorial's own commands in a temporary folder, and photographs the report that they
write. That needs Playwright, from the `test` extra, and Chromium on the PATH.
"""

import io
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright

import ndmdnd_jax as nd
from ndmdnd_jax.models.planted import ownership_network
from ndmdnd_jax.network.network import attributes_of

DOCS = Path(__file__).resolve().parent
PARTS = {
    "tutorial-findings": ".opening",
    "overview": ".picture",
    "tutorial-control": "#control .groups",
    "tutorial-links": "#missing",
}
# Chromium would otherwise call home.
QUIET = "gpu quic background-networking component-update sync"


def write_data() -> None:
    network = ownership_network().network
    holdings = network.to_frame().set_axis(["holder", "company", "percent"], axis=1)
    holdings.to_csv(DOCS / "data/holdings.csv", index=False, lineterminator="\n")
    attributes_of(network).to_csv(DOCS / "data/nodes.csv", index_label="node", lineterminator="\n")


def run_tutorial(folder: Path) -> None:
    shutil.copytree(DOCS / "data", folder / "docs/data")
    for line in re.findall(r"^ndmdnd .*", (DOCS / "tutorial.md").read_text("utf-8"), re.MULTILINE):
        print(f"\n$ {line}", flush=True)
        arguments = shlex.split(line, comments=True)[1:]
        subprocess.run([sys.executable, "-m", "ndmdnd_jax", *arguments], cwd=folder, check=True)


def photograph(report: Path, chromium: str) -> None:
    flags = ["--no-first-run", *(f"--disable-{name}" for name in QUIET.split())]
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=flags)
        page = browser.new_page(
            offline=True, viewport={"width": 1100, "height": 1100}, device_scale_factor=1.5
        )
        page.goto(report.as_uri())
        # The bar at the top would cover what is scrolled under it.
        style = (
            ".top { position: static !important } #missing tr:nth-child(n + 7) { display: none }"
        )
        for name, selector in PARTS.items():
            save(name, page.locator(selector).first.screenshot(style=style))
        page.set_viewport_size({"width": 1700, "height": 1400})
        page.click(".tiles article:has-text('Affiliate') h3 a")
        wide = "#panel { width: 100% !important }"
        save("group", page.locator(".sheet").screenshot(style=wide))
        browser.close()


def plot(fit: nd.Fit) -> None:
    figure, image = Figure((12, 3.8), dpi=130, layout="constrained"), io.BytesIO()
    left, right = figure.subplots(1, 2, width_ratios=[2, 1])
    fit.plot_flow(ax=left)
    fit.plot_adjacency(ax=right)
    figure.savefig(image, format="png")
    save("plots", image.getvalue())


def save(name: str, png: bytes) -> None:
    """With a white margin, which a dark page needs."""
    picture = ImageOps.expand(Image.open(io.BytesIO(png)).convert("RGB"), 16, "white")
    # A palette keeps the file small, but the drawing has too many tints for one.
    if name != "overview":
        picture = picture.quantize(method=Image.Quantize.MAXCOVERAGE)
    picture.save(DOCS / f"images/{name}.png", optimize=True)


def main() -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        raise SystemExit("There is no Chromium on the PATH.")
    write_data()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_tutorial(folder)
        photograph(folder / "result/report.html", chromium)
        plot(nd.load(folder / "result"))


if __name__ == "__main__":
    main()
