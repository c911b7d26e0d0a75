"""Replaying calls against a deployment."""
