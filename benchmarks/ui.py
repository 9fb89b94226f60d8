"""How soon the pages draw: Results of a small and a large study, and a large Gantt chart.

The time runs from the click to the last chart on the screen, in Chromium. Each study is opened for
the first time, so no result is cached. The peer is the command line, which prints the same
analysis. Trials are replayed from real ones, since solving is not what is timed.
"""

import argparse
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, expect, sync_playwright

from benchmarks._common import print_machine, print_table
from benchmarks.orchestrator import Replay, real_trials
from orthoshop import Study
from orthoshop_orchestrator.database.store import Store
from orthoshop_orchestrator.running.orchestrator import Orchestrator
from orthoshop_solver.formats import generate, write_shop

COMMAND = [sys.executable, "-m", "orthoshop"]
QUIET_BROWSER = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--no-first-run"),
]
ALL_DRAWN = """() => document.querySelector('.st-key-table-best-levels')
    && [...document.querySelectorAll('[class*=st-key-figure-]')]
        .every(f => f.querySelector('.marks g'))"""
TWO_FRAMES = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def fill(database: Path, replicates: list[int]) -> None:
    engine = Replay(real_trials()[0])
    with (
        closing(Store(database)) as store,
        closing(Orchestrator(store, engine, allow_commands=False)) as orchestrator,
    ):
        for count in replicates:
            study = Study.load("paper", replicates=count)
            status = orchestrator.submit(study.definition, study._shops)
            while status.state == "running":
                status = orchestrator.board.after(status, 1)
            assert status.state == "finished", status


@contextmanager
def pages(database: Path) -> Iterator[Page]:
    command = [*COMMAND, "ui", "--db", database, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            with sync_playwright() as playwright:
                program = shutil.which("chromium") or shutil.which("chromium-headless-shell")
                browser = playwright.chromium.launch(executable_path=program, args=QUIET_BROWSER)
                page = browser.new_page(viewport={"width": 1366, "height": 900})
                page.set_default_timeout(120_000)
                page.goto(address)
                yield page
        finally:
            server.terminate()


def timed(action: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - began


def open_results(page: Page, study: int) -> float:
    page.get_by_role("link", name="Start", exact=True).click()
    link = page.locator(f".st-key-study-{study}").get_by_role("link", name="Open")
    link.hover()
    page.locator(".st-key-table-best-levels").wait_for(state="detached")
    return timed(link.click) + timed(page.wait_for_function, ALL_DRAWN)


def show(database: Path, study: int) -> None:
    subprocess.run(
        [*COMMAND, "show", str(study), "--db", database], check=True, capture_output=True
    )


def gantt(page: Page, jobs: int) -> tuple[float, float]:
    """Seconds to answer the pointer, and a step of zooming, in a schedule of 20 machines."""
    page.get_by_role("link", name="Solve", exact=True).click()
    content = write_shop(generate(jobs, 20, 1, 2), "standard")
    page.locator("input[type=file]").first.set_input_files(
        {"name": "large.txt", "mimeType": "text/plain", "buffer": content}
    )
    expect(page.locator(".tiles")).to_contain_text(f"{20 * jobs:,}", timeout=60_000)
    page.get_by_role("button", name="Solve", exact=True).click()
    page.get_by_text("schedule found for large").wait_for()
    chart = page.locator(".st-key-figure-gantt .marks")
    chart.wait_for()
    chart.scroll_into_view_if_needed()
    box = chart.bounding_box()

    def point(down: int) -> None:
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + down)
        page.evaluate(TWO_FRAMES)

    def zoom() -> None:
        page.mouse.wheel(0, -100)
        page.evaluate(TWO_FRAMES)

    pointing = median(timed(point, down) for down in range(0, 90, 10))
    before = chart.screenshot()
    page.keyboard.down("Control")
    zooming = median(timed(zoom) for _ in range(9))
    page.keyboard.up("Control")
    assert chart.screenshot() != before, "the chart did not zoom"
    return pointing, zooming


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, nargs="+", default=[20, 2000])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=100, help="of the Gantt chart's shop")
    options = parser.parse_args()
    print_machine()
    sizes = [count for count in options.replicates for _ in range(options.repeats)]
    with TemporaryDirectory() as folder:
        database = Path(folder, "bench.duckdb")
        fill(database, [2, *sizes])
        with pages(database) as page:
            open_results(page, 1)
            seconds = {count: [] for count in sizes}
            for study, count in enumerate(sizes, start=2):
                seconds[count].append((open_results(page, study), timed(show, database, study)))
            responses = gantt(page, options.jobs)
    rows = []
    for count, pairs in seconds.items():
        page, peer = map(median, zip(*pairs, strict=True))
        rows.append([f"{27 * count:,}", f"{page:.2f}", f"{peer:.2f}", f"{page / peer:.2f}"])
    print_table(["trials", "Results (s)", "orthoshop show (s)", "ratio"], rows)
    print_table(
        ["operations", "pointing in the Gantt chart (ms)", "a step of zooming (ms)"],
        [[f"{20 * options.jobs:,}", *(f"{1000 * each:.0f}" for each in responses)]],
    )


if __name__ == "__main__":
    main()
