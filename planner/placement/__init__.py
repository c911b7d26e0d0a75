"""Choosing how many units to post where."""
