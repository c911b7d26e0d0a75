"""The synthetic demo town."""

from planner.demo.folder import changed_files, write_demo

__all__ = ["changed_files", "write_demo"]
