"""A look inside each kind of workbook, for what calamine would choke on or read wrongly."""
