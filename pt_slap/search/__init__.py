"""The search: the problem as integer arrays, the ladder, the budget and the one loop."""
