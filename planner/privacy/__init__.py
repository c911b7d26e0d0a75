"""What may be shown of where calls came from. docs/privacy.md states it for users.

| File | Job |
|---|---|
| `places.py` | Places, spots and crowds. Start here. |
| `density.py` | Calls on maps and rasters |
| `groups.py` | Which groups of calls may have their times shown; `evaluation/disclosure.py` lists them |
| `combinations.py` | Its test of what a reader could get by subtraction |
"""
