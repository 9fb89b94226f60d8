"""A random shop in any layout and spelling reads back as itself or as a question."""

from decimal import Decimal
from random import Random

import pytest

from orthoshop_core.errors import ChoiceNeeded, FormatNeeded
from orthoshop_solver.formats import read_shop
from tests.solver.formats.planners import Writer

LAYOUTS = ["operations", "machine_columns", "routes", "pairs_by_step", "pairs_by_job"]
LAYOUTS += ["flow", "matrices", "places", "nested"]
FILES = 120


def in_minutes(shop):
    scale = Decimal(60 if shop.reading.unit == "h" else 1).scaleb(-shop.decimals)
    return {
        str(job): [{str(shop.machine_labels[m]): ticks * scale for m, ticks in x} for x in route]
        for job, route in zip(shop.job_labels, shop.routes(), strict=True)
    }


def answers(content, format=None):
    """The shop of each way to answer the questions."""
    try:
        return [in_minutes(read_shop(content, "plan", format=format))]
    except FormatNeeded as question:
        return [shop for word in question.options for shop in answers(content, word)]


def written(layout, seed, workbook):
    writer = Writer(Random(f"{layout} {seed}"))
    shop = writer.shop(layout)
    content = writer.save(getattr(writer, layout)(shop), workbook)
    names = {str(job): [{str(m): t for m, t in x.items()} for x in r] for job, r in shop.items()}
    return content, names


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_gives_its_shop_or_a_question(layout, workbook):
    outright = 0
    for seed in range(FILES):
        content, shop = written(layout, seed, workbook)
        try:
            found = answers(content)
        except ChoiceNeeded:
            continue
        assert shop in found, seed
        outright += len(found) == 1
    # A reader that always asks would pass too. Only a flow shop must be asked about.
    assert outright >= (0 if layout == "flow" else 0.7 * FILES)
