"""Reads CSV, TSV, workbooks and JSON Lines as people really save them. The format is detected from the content."""
