"""The report: one HTML file that opens offline."""

from pt_slap.report.page import render, render_floor

__all__ = ["render", "render_floor"]
