"""Dispatch policy: triage and attendance."""
