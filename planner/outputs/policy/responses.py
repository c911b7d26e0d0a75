"""responses.toml, which `whatif --responses` reads and which can be pasted into a configuration."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from planner.policy.triage.responses import Proposal

WIDTH = 110  # of a line of codes


def responses_toml(title: str, caution: str, proposal: Proposal) -> str:
    lines = [
        f"# {title}, as responses by dispatch code. The first that matches a call applies.",
        f"# {caution}",
        "# Try them with `planner whatif --responses`, or paste them in place of a configuration's own [[responses]].",
        *_kinds_to_declare(proposal.kinds_to_declare),
    ]
    for heading, table in zip(proposal.headings, proposal.responses, strict=True):
        lines += ["", f"# {heading}", "[[responses]]", *(_entry(key, value) for key, value in table.items())]
    return "\n".join(lines) + "\n"


def _kinds_to_declare(kinds: Mapping[str, bool]) -> Iterator[str]:
    if kinds:
        yield from ("#", "# The configuration must first declare these kinds of unit:")
    for name, transports in kinds.items():
        yield from ("#", f"# [kinds.{name}]")
        if not transports:
            yield from ("# transports = false", "# busy_minutes = 20", '# deployment = "engines.csv"')


def _entry(key: str, value: Any) -> str:
    line = f"{key} = {_value(value)}"
    if len(line) <= WIDTH or not isinstance(value, list):
        return line
    rows = [" "]
    for item in map(_value, value):
        if len(rows[-1]) + len(item) > WIDTH:
            rows.append(" ")
        rows[-1] += f" {item},"
    return "\n".join([f"{key} = [", *rows, "]"])


def _value(value: Any) -> str:
    if isinstance(value, str):  # a code is the user's own text
        escaped = re.sub(r'["\\\x00-\x1f\x7f]', lambda found: f"\\u{ord(found[0]):04X}", value)
        return f'"{escaped}"'
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_value(key)} = {_value(inner)}' for key, inner in value.items())} }}"
    return repr(value)
