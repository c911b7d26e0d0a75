"""Which calls judge a plan, and its figures, intervals and replays."""
