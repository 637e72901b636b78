"""The report: one HTML file that opens offline."""

from pt_slap.report.page import render

__all__ = ["render"]
