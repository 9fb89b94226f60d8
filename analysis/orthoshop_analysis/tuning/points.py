"""Telling points apart. NaN, for a factor that is not in use, counts as a position."""

import numpy as np


def row_keys(points: np.ndarray) -> list[bytes]:
    return [row.tobytes() for row in np.nan_to_num(points, nan=-1).round(12) + 0.0]


def firsts(points: np.ndarray) -> np.ndarray:
    """The row in which each point first stands."""
    rows: dict[bytes, int] = {}
    for row, key in enumerate(row_keys(points)):
        rows.setdefault(key, row)
    return np.array(list(rows.values()), dtype=int)


def distinct_points(points: np.ndarray) -> np.ndarray:
    return points[firsts(points)]


def same_points(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    """For each pair of rows."""
    numbers: dict[bytes, int] = {}
    left, right = (
        np.array([numbers.setdefault(key, len(numbers)) for key in row_keys(points)])
        for points in (these, those)
    )
    return left[:, None] == right
