"""Small shops to overwrite with one's own."""

from datetime import datetime, timedelta

from orthoshop_core.tables import Cell, Sheet, write_csv, write_workbook


def template() -> bytes:
    """A small table to overwrite. The second step of the shaft has a choice of machines."""
    return write_csv(
        [
            ("job", "step", "machine", "duration"),
            ("Shaft", 1, "Saw", 10),
            ("Shaft", 2, "Lathe 1", 25),
            ("Shaft", 2, "Lathe 2", 30),
            ("Shaft", 3, "Mill", 15),
            ("Bracket", 1, "Mill", 20),
            ("Bracket", 2, "Saw", 5),
        ]
    )


def workbook_template() -> bytes:
    """A workbook with every table of a real shop. Its dates lie in the coming week."""
    today = datetime.now().replace(hour=0, minute=0, second=0, microsecond=0)
    monday = today + timedelta(days=7 - today.weekday())

    def on(day: int, hour: int) -> datetime:
        return monday + timedelta(days=day, hours=hour)

    steps: list[tuple[Cell, ...]] = [
        ("Shaft", 10, "Saw", 10, 2),
        ("Shaft", 20, "Lathe", 30, 12),
        ("Shaft", 20, "Mill", 45, 15),
        ("Shaft", 30, "Paint", 5, 3, None, 120, "black"),
        ("Shaft", 40, "Bench", None, 4),
        ("Cart", 10, "Saw", 15, 8),
        ("Cart", 20, "Mill", 40, 20),
        ("Cart", 30, "Lathe", 30, 10, "-"),
        ("Cart", 40, "Bench", 10, 15, "20+30"),
        ("Cart", 50, "Paint", 5, 6, None, None, "white"),
    ]
    jobs: list[tuple[Cell, ...]] = [
        ("A-101", "Shaft", 40, None, on(2, 12), 1),
        ("A-102", "Cart", 20, None, on(1, 12), 3),
        ("A-103", "Shaft", 25, on(1, 6), on(3, 10), 2),
        ("A-104", "Cart", 12, on(0, 6), on(2, 14), 1),
    ]
    changeovers: list[tuple[Cell, ...]] = [
        ("Paint", "black", "white", 45),
        ("Paint", "white", "black", 15),
    ]
    shifts: list[tuple[Cell, ...]] = [
        (None, "Mon-Fri", "06:00", "14:00"),
        ("Mill", "Mon-Fri", "06:00", "22:00"),
    ]
    columns = "product,step,machine,setup (min),per_piece (min),after,wait (min),family"
    return write_workbook(
        [
            Sheet("jobs", ("job", "product", "quantity", "release", "due", "weight"), jobs),
            Sheet("operations", columns.split(","), steps),
            Sheet("changeovers", ("machine", "from", "to", "time (min)"), changeovers),
            Sheet("machines", ("machine", "count"), [("Lathe", 2)]),
            Sheet("shifts", ("machine", "days", "from", "to"), shifts),
            Sheet("downtime", ("machine", "from", "to"), [("Saw", on(1, 8), on(1, 10))]),
            Sheet("progress", ("job", "step", "machine", "start", "status"), []),
        ]
    )
