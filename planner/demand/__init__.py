"""How many calls come, when, and from where."""
