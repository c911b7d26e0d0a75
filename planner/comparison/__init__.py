"""Two deployments on the same calls, and the audit of a change that was really made. Start with `compare.py`.

| File | Job |
|---|---|
| `sides.py` | Replay both deployments, so that their responses pair up call by call |
| `prediction.py` | The entries: all calls, shifts, areas and zones |
| `audit.py` | Set two logs beside that prediction |
| `controls.py`, `drift.py` | Which areas measure the drift, and how it is taken out |
| `wording.py` | The answer in sentences |
"""
