"""Shops, schedules and the searches that make them. Private: import `orthoshop`."""
