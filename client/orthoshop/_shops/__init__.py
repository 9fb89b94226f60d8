"""Reading and solving one shop."""
