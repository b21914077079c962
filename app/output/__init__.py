"""Everything that a run writes: tables, the summary, the workbook, the calendar and the HTML reports."""
