"""Carts that depend on the slotting, and prices that allow for them."""
