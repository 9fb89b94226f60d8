"""Shops in files. There is one way in, which tells the layout from the content."""

from orthoshop_solver.formats.reading import FORMATS, read_shop, read_shop_file
from orthoshop_solver.formats.writing import LAYOUTS, write_shop

__all__ = ["FORMATS", "LAYOUTS", "read_shop", "read_shop_file", "write_shop"]
