"""From the cells of a column to values: numbers, dates, codes and locations."""
