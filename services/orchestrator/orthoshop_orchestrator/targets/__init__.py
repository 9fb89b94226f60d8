"""Other people's programs and functions as the target of a study."""
