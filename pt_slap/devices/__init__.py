"""Chooses the hardware for a search, by trying small searches on it."""
