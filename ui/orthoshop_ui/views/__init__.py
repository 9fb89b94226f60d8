"""A module a page, and one for each large part of a page."""
