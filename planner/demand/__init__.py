"""When and where calls come, and how long they keep a unit."""
