"""How the time and memory of reading a shop grow with its size, in each layout."""

import argparse
import csv
import io
import json
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import openpyxl
import pandas as pd

from orthoshop_solver.formats import generate, read_shop, write_shop
from orthoshop_solver.shops import Shop

MACHINES = 20


def files(shop: Shop) -> dict[str, tuple[bytes, Callable[[bytes], object]]]:
    """Each layout's content, and a peer that only parses it, without checks or a shop."""
    table = write_shop(shop, "csv")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in csv.reader(io.StringIO(table.decode())):
        sheet.append([int(cell) if cell.isdigit() else cell for cell in row])
    book.save(workbook := io.BytesIO())

    def integers(content: bytes) -> object:
        return [
            [int(word) for word in line.split() if word.isdigit()] for line in io.BytesIO(content)
        ]

    return {
        "standard": (write_shop(shop, "standard"), integers),
        "flexible": (write_shop(shop, "flexible"), integers),
        "taillard": (write_shop(shop, "taillard"), integers),
        "json": (write_shop(shop, "json"), json.loads),
        "csv": (table, lambda content: list(csv.DictReader(io.StringIO(content.decode())))),
        "xlsx": (workbook.getvalue(), lambda c: pd.read_excel(io.BytesIO(c), engine="calamine")),
    }


def seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_bytes(work: Callable[[], object]) -> int:
    """The peak of Python's and NumPy's allocations. Those of calamine are not seen."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=100_000, help="the larger size")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    shops = [generate(options.operations // MACHINES // part, MACHINES, 1, 2) for part in (10, 1)]
    small, large = map(files, shops)

    print(
        f"| layout | {shops[0].operations:,} operations, s | {shops[1].operations:,}, s "
        "| time ratio | peak MB | memory ratio | time ÷ bare parser |"
    )
    print("| --- |" + " ---: |" * 6)
    for layout, (content, peer) in large.items():
        reads = [partial(read_shop, data, layout) for data in (small[layout][0], content)]
        if reads[1]().routes() != shops[1].routes():
            raise SystemExit(f"The {layout} file was misread.")
        short, long = (seconds(read, options.repeats) for read in reads)
        low, high = map(peak_bytes, reads)
        bare = seconds(partial(peer, content), options.repeats)
        print(
            f"| {layout} | {short:.3f} | {long:.3f} | {long / short:.1f} "
            f"| {high / 1e6:.0f} | {high / low:.1f} | {long / bare:.1f} |"
        )


if __name__ == "__main__":
    main()
