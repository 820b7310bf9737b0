"""The parts of an Excel workbook: its cells, their number formats, and its sheets."""
