"""Speed and memory, measured beside what an analyst would use otherwise. Run with `make bench`."""
