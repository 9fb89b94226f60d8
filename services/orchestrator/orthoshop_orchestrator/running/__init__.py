"""Running studies and tunings on an engine, and their status meanwhile."""
