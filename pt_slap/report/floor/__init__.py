"""The floor from above, with its picks and a typical tour, as SVG."""
