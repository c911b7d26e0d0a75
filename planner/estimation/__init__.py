"""What the log says: demand, delays, travel and time on task."""
