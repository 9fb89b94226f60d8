"""Running other people's programs and functions, and reading what they found."""
