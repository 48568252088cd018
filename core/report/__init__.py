"""Results described as figures, tables and charts, for the window, the PDF and the workbook."""
