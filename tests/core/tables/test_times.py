from datetime import date, datetime, time, timedelta

import pytest

from orthoshop_core.tables import amounts
from orthoshop_core.tables.times import time_text


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (date(2024, 3, 1), "2024-03-01"),
        (datetime(2024, 3, 1, 6, 30), "2024-03-01 06:30:00"),
        (time(1, 29, 59, 999_999), "1:30:00"),
        (timedelta(days=1, minutes=5), "24:05:00"),
    ],
)
def test_a_workbooks_dates_and_times_as_text(cell, text):
    assert time_text(cell) == text


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("1h 30m", [("1", 3600), ("30", 60)]),
        ("1:30", [("1", 3600), ("30", 60)]),
        ("2,5 Tage", [("2,5", 86400)]),
        ("5 kg", []),
        ("5", []),
    ],
)
def test_amounts_come_with_the_seconds_of_their_unit(text, parts):
    assert amounts(text) == parts
