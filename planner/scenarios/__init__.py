"""Closures and other what-ifs."""
