"""What the header of a table says: which column is which, and which others matter."""
