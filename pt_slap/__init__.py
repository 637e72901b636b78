"""Warehouse slotting by parallel tempering."""
