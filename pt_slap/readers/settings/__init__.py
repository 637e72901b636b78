"""The warehouse file, and the options that say how to read the tables."""
