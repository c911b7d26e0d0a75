"""`planner open`: a local server, and its pages in `static/`. Start at `app.py`.

Like `cli/`, it parses, calls the library and shows. It computes no figure.
"""
