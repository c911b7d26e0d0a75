"""A service and its calls, made ready for the compiled replay."""
