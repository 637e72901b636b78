"""This machine, and the compiled libraries that run on it."""
