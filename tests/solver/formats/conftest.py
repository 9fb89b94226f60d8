import io

import openpyxl
import pytest

from orthoshop_solver.formats.durations import format_ticks


@pytest.fixture(scope="session")
def spell():
    """A shop on one line, such as "A: Saw 3, Mill 2|Lathe 4; B: Mill 1"."""

    def spell(shop):
        def step(choices):
            return "|".join(
                f"{shop.machine_labels[machine]} {format_ticks(ticks, shop.decimals)}"
                for machine, ticks in choices
            )

        jobs = zip(shop.job_labels, shop.routes(), strict=True)
        return "; ".join(f"{job}: {', '.join(map(step, route))}" for job, route in jobs)

    return spell


@pytest.fixture(scope="session")
def workbook():
    """The bytes of a workbook, from the rows of each sheet."""

    def workbook(sheets, edit=lambda book: None):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        edit(book)
        buffer = io.BytesIO()
        book.save(buffer)
        return buffer.getvalue()

    return workbook
