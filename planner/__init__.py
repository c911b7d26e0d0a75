"""How many ambulances to post where, in each shift."""
