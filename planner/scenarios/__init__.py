"""Closures and other what-ifs.

| File | Job |
|---|---|
| `whatif.py` | From scenarios to a `WhatIf`. Start here. |
| `scenario.py`, `checks.py`, `conditions.py` | A change; whether it makes sense; the study that results |
| `baseline.py` | The deployment that it is set against |
| `replanning.py`, `regaining.py` | The three deployments that answer it |
| `answers.py`, `results.py`, `summary.py` | Their figures, and those in words |
"""
