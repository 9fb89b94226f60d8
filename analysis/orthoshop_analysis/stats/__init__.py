"""The statistics, one method a file."""
