"""Reading files as agencies have them. No other layer knows that they are messy."""
