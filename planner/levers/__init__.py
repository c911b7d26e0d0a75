"""What it would take to reach the target: one lever after another, each planned afresh. Start at `ladder.py`."""
