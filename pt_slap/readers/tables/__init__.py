"""ORDERS, SLOTS, SKUS and the tables of a floor, each from its columns to a part of the model."""
