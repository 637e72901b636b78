"""The problem as integer arrays, and the devices that advance replicas of it."""
