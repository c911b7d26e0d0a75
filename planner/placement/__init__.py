"""Choosing how many units to post where. docs/searches.md has the methods as pseudocode.

| File | Job |
|---|---|
| `planning.py` | From a study to a `Plan`. Start here. |
| `brief.py`, `placer.py` | What the user asked for, and which method answers it |
| `expected.py`, `classic.py` | The two methods for a share in each shift |
| `week/` | Trading units between shifts, for a contract or a budget |
| `search/` | One shift's search and its quick models. It knows no `Study`. |
| `problems.py`, `limits.py`, `aim.py` | From a study to the problem that a search is given |
| `kind_problems.py`, `survivors.py` | The same for each kind of unit; a budget spent on survivors |
| `solver/` | The integer programs |
| `optimism.py`, `corners.py` | What fitting flatters a plan by; which street corners may be posts |
| `curves.py`, `comparison.py`, `advice.py`, `explanation.py` | What a plan reports beside itself |
| `crews.py`, `rota/` | Crews that cover a plan, and the week as they would work it |
"""
