"""Orthogonal arrays, statistics, charts and reports. Private: import `orthoshop`."""
