"""The compiled replay: arrays in, arrays out. Times are minutes, and distances are "road minutes" at stated speeds.

| File | Job |
|---|---|
| `engine.py` | The loop over events. Start here. |
| `state.py`, `roster.py` | What goes in, what changes, and what comes out |
| `waiting.py`, `needs.py` | The queues of calls; which kind of unit goes |
| `dispatch.py`, `tones.py` | Which unit goes, and a station that does not answer |
| `driving.py`, `duty.py` | A free unit on the road; a unit that comes on or goes off duty |
| `spells.py`, `chance.py` | Units away on work that no log shows; random numbers that every scenario shares |
| `policies/` | Which post a unit goes to: a file for each move-up policy |
| `hints.py` | A guess, for the search, at where another unit would help |
| `ahead.py`, `smallest.py` | Compiling the loop in another process, for the demo's first run |
"""
