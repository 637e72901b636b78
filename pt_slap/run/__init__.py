"""Drives a search from the request to the run folder."""
