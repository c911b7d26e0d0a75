"""Closures and other what-ifs.

| File | Job |
|---|---|
| `whatif.py` | From scenarios to a `WhatIf`. Start here. |
| `scenario.py`, `checks.py`, `conditions.py` | A change; whether it makes sense; the study that results |
| `responses.py` | The study under other `[[responses]]` |
| `baseline.py`, `provenance.py` | The deployment that it is set against; whether that may be rearranged |
| `replanning.py`, `shift_change.py`, `regaining.py` | The three deployments that answer it |
| `answers.py`, `results.py`, `summary.py` | Their figures, and those in words |
| `deadlines.py` | One measure over all the clocks of several kinds of unit |
| `ranking.py` | The order of several, and which cannot be told apart |
| `sites/` | The search for the sites of new stations |
"""
