"""Maps, the report and files for CAD."""
