"""Between a study and the compiled replay: what turns calls, posts and settings into its arrays.

| File | Job |
|---|---|
| `service.py` | The service as the replay sees it, and the rules that it is given. Start here. |
| `streams.py`, `sample.py`, `records.py` | Calls with their random draws; those made ready to replay; their arrays |
| `kinds.py`, `asks.py` | Kinds of unit and their clocks; the units that each logged call asks for |
| `clocks.py` | Which unit of a call stops a clock |
| `timing.py`, `turnout.py` | From road minutes to real ones; a post's own turnout |
| `transports.py`, `names.py` | Where patients are taken; which post or hospital the log means |
| `deployment.py`, `week.py` | Where units wait, by name; who is on duty in hours that it does not plan |
"""
