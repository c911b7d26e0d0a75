"""Dispatch policy from patient outcomes."""
