"""What a plan is worth, and how to carry it out."""
