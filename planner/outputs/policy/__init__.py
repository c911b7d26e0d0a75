"""The results of dispatch policy as a page, CSV files and JSON."""
