"""What a warehouse is, what it costs to pick from, and which rules it keeps. No I/O."""
