import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect, sync_playwright

from orthoshop import Client, Study
from orthoshop_orchestrator.hosting.claim import find_holder

QUIET_BROWSER = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--no-first-run"),
    # Without these, a graphics card is emulated on the cores that the tests need.
    *("--disable-gpu", "--disable-software-rasterizer"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
PATIENCE_MS = 90_000
# What each `orthoshop ui` printed, by its address. `visit` logs in with it.
TOKENS = {}


class Visitor:
    """A browser tab, with the steps that the tests take."""

    def __init__(self, page):
        self.page = page

    def settle(self):
        """Wait for the page's script to end. It looks idle, too, just before it starts."""
        idle = self.page.locator('[data-test-script-state="notRunning"]')
        expect(idle).to_be_attached()
        self.page.wait_for_timeout(300)
        expect(idle).to_be_attached()

    def sees(self, text, where=".stMain"):
        expect(self.page.locator(where).filter(has_text=text).first).to_be_visible()

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()

    def type(self, label, text):
        self.settle()
        field = self.page.get_by_label(label).and_(self.page.locator("input"))
        field.fill(text)
        field.press("Enter")

    def choose(self, label, option):
        field = self.page.get_by_role("combobox", name=label)
        # A scroll closes the list, and its event would come after a click that caused it.
        # So does a late redraw from an earlier step, hence the retries.
        for tries_left in reversed(range(10)):
            self.settle()
            field.evaluate("field => field.scrollIntoView({block: 'center'})")
            self.settle()
            field.click()
            try:
                self.page.get_by_role("option", name=option, exact=True).click(timeout=4000)
                break
            except PlaywrightTimeout:
                if not tries_left:
                    raise
                field.blur()
        self.page.locator("h1").click()  # A list of several choices stays open until then.

    def upload(self, label, name, content):
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        uploader.locator("input").set_input_files(file)

    def download(self, name, within=".stMain"):
        self.settle()
        with self.page.expect_download() as started:
            self.page.locator(within).get_by_role("button", name=name).click()
        return Path(started.value.path()).read_bytes()

    def table(self, key):
        self.settle()  # Until the script has ended, a table may be that of the last run.
        rows = self.page.locator(f".st-key-table-{key} tr")
        rows.first.wait_for()
        header, *body = rows.evaluate_all("rs => rs.map(r => [...r.cells].map(c => c.textContent))")
        return [dict(zip(header, row, strict=True)) for row in body]

    def open(self, tab):
        self.settle()  # A redraw would undo the choice of a tab.
        self.press(tab, "tab")

    def tile(self, name):
        named = self.page.locator("dt", has_text=re.compile(f"^{re.escape(name)}$"))
        return self.page.locator(".tiles > div").filter(has=named).locator(".value")

    def chart(self, key):
        drawn = self.page.locator(f".st-key-figure-{key} .marks")
        expect(drawn).to_be_visible()
        return drawn


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        programs = ["chromium-headless-shell", "chromium", playwright.chromium.executable_path]
        found = map(shutil.which, programs)
        if (program := next(filter(None, found), None)) is None:
            required = os.environ.get("ORTHOSHOP_REQUIRE_BROWSER") == "1"
            (pytest.fail if required else pytest.skip)(
                "there is no Chromium: put one on PATH, or run `playwright install chromium`"
            )
        expect.set_options(timeout=PATIENCE_MS)
        yield playwright.chromium.launch(executable_path=program, args=QUIET_BROWSER)


@pytest.fixture
def visit(browser):
    """Opens an address. No tab may ask another host for anything, or show an exception."""
    context = browser.new_context(
        viewport={"width": 1366, "height": 900}, ignore_https_errors=True, reduced_motion="reduce"
    )
    context.set_default_timeout(PATIENCE_MS)
    asked, blocked = [], []
    context.on("request", lambda request: asked.append(request.url))
    # What the pages' security policy stops never becomes a request.
    context.on("console", lambda line: "Security Policy" in line.text and blocked.append(line.text))

    def open_tab(address):
        page = context.new_page()
        page.on("websocket", lambda socket: asked.append(socket.url))
        origin = "{0.scheme}://{0.netloc}".format(urlsplit(address))
        if origin in TOKENS:
            context.request.get(f"{origin}/?token={TOKENS[origin]}")
        page.goto(address)
        return Visitor(page)

    yield open_tab
    exceptions = sum(page.get_by_test_id("stException").count() for page in context.pages)
    context.close()
    hosts = {urlsplit(url).hostname for url in asked if not url.startswith(("data:", "blob:"))}
    assert (hosts, blocked, exceptions) == ({"127.0.0.1"}, [], 0)


@contextmanager
def serving(folder, *options, **variables):
    """The real `orthoshop ui`, started in a folder. Gives its address."""
    log = folder / "ui.log"
    command = [sys.executable, "-m", "orthoshop", "ui", "--port", "0", "--engine", "local"]
    inherited = {name: x for name, x in os.environ.items() if not name.startswith("ORTHOSHOP_")}
    with (
        log.open("w") as errors,
        subprocess.Popen(
            [*command, *map(str, options)],
            cwd=folder,
            env=inherited | variables,
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        ) as process,
    ):
        try:
            address = re.search(r"(https?://[^/\s]+)(?:/\?token=(\S+))?", process.stdout.readline())
            assert address, log.read_text()
            TOKENS.pop(address[1], None)
            TOKENS.update([address.groups()] if address[2] else [])
            yield address[1]
        finally:
            process.terminate()
            holder = find_holder(folder / "orthoshop.duckdb")
            if holder and holder.kind == "background":
                with suppress(psutil.NoSuchProcess):
                    psutil.Process(holder.pid).terminate()
    assert "Traceback" not in log.read_text(), log.read_text()


@pytest.fixture
def serve(tmp_path, simulating):
    calm = simulating("calm Linux")
    with ExitStack() as stack:
        yield lambda *given, **more: stack.enter_context(serving(tmp_path, *given, **calm | more))


@pytest.fixture(scope="package")
def odd_name():
    return """**a** <img src=//x.invalid/i> "b" 'c' :red[d] $e$ ![f](//x.invalid/j)"""


@pytest.fixture(scope="package")
def database(tmp_path_factory, odd_name):
    """Study 1 is the paper's with fewer replicates, 2 a small one, and 3 a tuning."""
    file = tmp_path_factory.mktemp("studies") / "orthoshop.duckdb"
    small = {"algorithm": "ga", "instances": ["ft06"], "stop": {"evaluations": 600}}
    small |= {"response": "makespan", "fixed": {"SUBPOP": 2}}
    ranges = {"MUTR": {"min": 0.01, "max": 0.9}, "NIND": [4, 20], "MIGGEN": [50, 60]}
    with Client(file, engine="local") as client:
        client.run(Study.load("paper", replicates=3))
        client.run(Study(name=odd_name, factors={"MUTR": [0.02, 0.6], "NIND": [4, 20]}, **small))
        client.run(Study(name="narrow", factors=ranges, tune={"budget": 100}, **small))
    return file


@pytest.fixture(scope="package")
def site(browser, database):
    with serving(database.parent) as address:
        yield address


@pytest.fixture
def token(site):
    return TOKENS[site]


@pytest.fixture(scope="package")
def empty_site(tmp_path_factory, simulating):
    with serving(tmp_path_factory.mktemp("empty"), **simulating("Windows")) as address:
        yield address
