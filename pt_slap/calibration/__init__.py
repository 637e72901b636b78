"""Fits the times of the cost model to scan timestamps: see docs/times.md."""
