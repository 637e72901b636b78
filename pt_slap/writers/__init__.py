"""Tables out: CSV files and workbooks that a spreadsheet cannot run and that read back exactly."""

from pt_slap.writers.plan import plan_columns
from pt_slap.writers.table import write_csv, write_table

__all__ = ["plan_columns", "write_csv", "write_table"]
