"""Headless browsers, which open pages from disk and can reach nothing else."""

import gc
import shutil
import socket

import pytest

import ndmdnd_jax as nd

playwright = pytest.importorskip("playwright.sync_api")
PHONE = {"width": 360, "height": 740}

# The browsers would otherwise call home. Marionette's own profile turns off the rest.
_QUIET_CHROMIUM = "gpu quic background-networking component-update sync"
_QUIET_FIREFOX = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "app.normandy.enabled": False,
    "browser.region.network.url": "",
    "dom.push.connection.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    "toolkit.telemetry.server": "",
}
_written = {}


def address_of(fit, folder):
    """Of a page, or of a fit's report, which is written once for all tests."""
    if fit not in _written:
        _written[fit] = (fit.report(folder) if isinstance(fit, nd.Fit) else fit).as_uri()
    return _written[fit]


def _installed(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or pytest.skip(f"There is no {names[0]} on the PATH.")


@pytest.fixture(scope="module")
def chromium():
    flags = ["--no-first-run", *(f"--disable-{name}" for name in _QUIET_CHROMIUM.split())]
    path = _installed("chromium", "chromium-browser")
    with (
        playwright.sync_playwright() as driver,
        driver.chromium.launch(executable_path=path, args=flags) as browser,
    ):
        yield browser


@pytest.fixture
def firefox(tmp_path):
    """Playwright cannot drive Debian's Firefox. Mozilla's Marionette can, in a new profile."""
    path = _installed("firefox-esr")
    marionette = pytest.importorskip("marionette_driver.marionette")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    browser = marionette.Marionette(
        bin=path,
        port=port,
        app="fxdesktop",
        headless=True,
        prefs=dict(_QUIET_FIREFOX),
        workspace=str(tmp_path),
        gecko_log=str(tmp_path / "firefox.log"),
    )
    try:
        browser.start_session()
        browser.timeout.implicit = 30  # seconds for an element to appear
        yield browser
    finally:
        browser.cleanup()
        gc.collect()  # or its open sockets would warn in a later test


@pytest.fixture
def visit(chromium, tmp_path):
    """Open a page, or a fit's report. The test fails if it asks for anything or logs anything."""
    trouble, pages = [], []

    def refuse(route):
        trouble.append(route.request.url)
        route.abort()

    def open_report(fit, fragment="", **options):
        address = address_of(fit, tmp_path)
        page = chromium.new_page(offline=True, **options)
        pages.append(page)
        page.route(lambda url: url.partition("#")[0] != address, refuse)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.goto(address + fragment)
        return page

    yield open_report
    for page in pages:
        page.close()
    assert trouble == []


def look_up(page, name):
    page.fill("#search", name)
    page.press("#search", "Enter")


def rows_under(page, heading):
    table = page.locator(f"#details h4:has-text('{heading}') + table")
    return [row.split("\t") for row in table.locator("tbody tr").all_inner_texts()]


def fits_the_screen(page):
    return page.evaluate(
        "[document.documentElement, document.getElementById('panel')].filter(Boolean)"
        ".every((each) => each.scrollWidth <= each.clientWidth)"
    )


def choose_cut(page, number):
    page.select_option("#cut", str(number))
    page.wait_for_selector(f".levels [value='{number}'][aria-pressed=true]")
