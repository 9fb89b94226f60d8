"""The databases that releases made with make_database.py."""

import json
import lzma
from pathlib import Path

RELEASES = ("b8220b9", "3f10a4a")

_FOLDER = Path(__file__).parent


def unpack(name, folder):
    database = folder / "orthoshop.duckdb"
    database.write_bytes(lzma.decompress((_FOLDER / f"{name}.duckdb.xz").read_bytes()))
    return database


def record_of(name):
    """What the release itself answered about its database."""
    return json.loads((_FOLDER / f"{name}.json").read_text())
