"""The Set up screen's side of the server. Its pages are in `static/setup/`.

| File | Job |
|---|---|
| `routes.py` | What a page may ask. Start here. |
| `folder.py` | Which files a page may name, and adding files without replacing any |
| `uploads.py` | Receiving files |
| `settings.py` | Which settings a page may change, and changing them in the file as it is now |
| `findings.py` | What the readers found, for the page |
| `today.py` | Today's units, from the grid to a table |
"""
