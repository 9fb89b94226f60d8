"""Reading planners' workbooks, beside pandas, which only parses them."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import openpyxl

from benchmarks._common import print_machine, print_table
from orthoshop_solver.formats import generate

MACHINES = 20
TIMED = "import sys, time; {}; t = time.perf_counter(); {}; print(time.perf_counter() - t)"
OURS = TIMED.format("from orthoshop import read", "read(sys.argv[1])")
PANDAS = TIMED.format("import pandas", "pandas.read_excel(sys.argv[1], None, engine='calamine')")

Routes = list[list[tuple[int, int]]]
Sheets = dict[str, Iterator[list[object]]]


def plain(routes: Routes) -> Sheets:
    def rows() -> Iterator[list[object]]:
        yield ["Job", "Step", "Machine", "Minutes"]
        for job, route in enumerate(routes):
            yield from ([job, step, f"M{m}", minutes] for step, (m, minutes) in enumerate(route))

    return {"Plan": rows()}


def export(routes: Routes) -> Sheets:
    """Twelve columns, two products an order, steps sorted as text, and a unit on each row."""

    def rows() -> Iterator[list[object]]:
        yield [
            *("Rückmeldung", "Auftrag", "Material", "Vorgang", "Kurztext", "Arbeitsplatz"),
            *("Dauer", "Einheit", "Menge", "Liefertermin", "Kunde", "Status"),
        ]
        for job, route in enumerate(routes):
            for step in sorted(range(len(route)), key=lambda step: str(step + 1)):
                machine, minutes = route[step]
                duration = [minutes / 60, "STD"] if minutes % 15 == 0 else [minutes, "MIN"]
                order = [job * MACHINES + step, f"FA-{job // 2}", f"T-{job % 500}"]
                work = [f"OP{10 * step + 10}", f"Arbeit {machine}", f"Platz {machine}", *duration]
                yield [*order, *work, 1 + job % 40, "31.12.2027", f"K{job % 90}", "FREI"]

    return {"Vorgänge": rows()}


def machine_columns(routes: Routes) -> Sheets:
    def rows() -> Iterator[list[object]]:
        yield ["Job", "Step", *(f"M{machine}" for machine in range(MACHINES))]
        for job, route in enumerate(routes):
            for step, (own, minutes) in enumerate(route):
                yield [job, step, *(minutes if m == own else None for m in range(MACHINES))]

    return {"Plan": rows()}


def matrices(routes: Routes) -> Sheets:
    def rows(half: int) -> Iterator[list[object]]:
        yield ["Step", *(f"J{job}" for job in range(len(routes)))]
        for step in range(MACHINES):
            yield [f"O{step}", *(route[step][half] for route in routes)]

    return {"Machines": rows(0), "Times": rows(1)}


LAYOUTS: dict[str, Callable[[Routes], Sheets]] = {
    "a row an operation": plain,
    "an export of twelve columns": export,
    "a column a machine": machine_columns,
    "two matrices, a column a job": matrices,
}


def save(sheets: Sheets, path: Path) -> None:
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def run(*arguments: str) -> tuple[float, float, bytes]:
    """The seconds, the peak megabytes and the output of a Python process."""
    start = time.perf_counter()
    command = [sys.executable, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read() if process.stdout else b""
        peak = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
    return time.perf_counter() - start, peak, output


def measure(routes: Routes, folder: Path, repeats: int) -> Iterator[list[object]]:
    right = sum(map(len, routes)), sum(minutes for route in routes for _, minutes in route)
    for name, layout in LAYOUTS.items():
        save(layout(routes), path := folder / "plan.xlsx")
        inspect = ("-m", "orthoshop", "inspect", str(path), "--json")
        seconds, peak, output = min(run(*inspect) for _ in range(repeats))
        found = json.loads(output)
        if (found["operations"], found["total_time"], found["jobs"]) != (*right, len(routes)):
            raise SystemExit(f"The workbook with {name} was misread.")
        ours, bare = (
            min(float(run("-c", code, str(path))[2]) for _ in range(repeats))
            for code in (OURS, PANDAS)
        )
        yield [name, f"{ours:.2f}", f"{ours / bare:.1f}", f"{seconds:.2f}", f"{peak:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    shop = generate(options.operations // MACHINES, MACHINES, 1, 2)
    routes = [[choice for (choice,) in route] for route in shop.routes()]
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        rows = measure(routes, Path(folder), options.repeats)
        print_table(
            ["workbook", "reading, s", "÷ pandas", "all of inspect, s", "its peak MB"], rows
        )


if __name__ == "__main__":
    main()
