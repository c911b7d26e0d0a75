"""Sites for new stations. docs/searches.md has the method.

| File | Job |
|---|---|
| `search.py` | The jointly best sites. Start here. |
| `candidates.py` | Where a station may be proposed, and its name |
| `quick.py`, `points.py` | The model that proposes sites, and the calls that it has |
| `screening.py`, `trials.py` | The replay: of the same units at other sites; of a whole what-if |
| `whatif.py`, `question.py` | From a user's question to a `WhatIf`; whether it makes sense |
| `staffing.py` | The sites with moved units and with further ones |
| `alternatives.py`, `gain_map.py`, `optimism.py` | Sites nearly as good; the gain everywhere; what choosing flatters |
| `results.py`, `words.py` | The layout in whatif.json, and the same in words |
"""
