"""CSV, workbooks, cells and their units, in and out."""
