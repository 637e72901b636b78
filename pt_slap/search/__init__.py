"""The search: its options, budget, ladder and state, and the one loop."""
