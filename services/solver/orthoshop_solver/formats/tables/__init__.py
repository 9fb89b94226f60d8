"""Shops in spreadsheets, laid out as planners lay them out."""
