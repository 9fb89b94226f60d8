"""The compiled inner loops. They allocate nothing, keep no global state and release the GIL."""
