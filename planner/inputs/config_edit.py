"""Change one setting in the text of a configuration, and nothing else.

tomlkit makes the change. The result is then read back, and is used only if it differs in just that setting.
Lines end with a line feed.
"""

import re
import tomllib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from planner.errors import InputError

Key = tuple[str, ...]  # such as ("calls", "columns", "received")
STRINGS = (r'"{3}(?:\\.|[^\\])*?"{3,5}', r"'{3}.*?'{3,5}", r'"(?:\\.|[^"\\])*"', r"'[^']*'")
STRING_OR_COMMENT = re.compile("|".join([*STRINGS, r"(#[^\n]*)"]), re.DOTALL)


def as_toml_1_0(text: str) -> str:
    """tomlkit writes an escape character as TOML 1.1 does, which Python cannot yet read."""
    return re.sub(r"\\(.)", lambda escape: r"\u001b" if escape[1] == "e" else escape[0], text)


def value_at(settings: Any, key: Key) -> Any:
    """None where it is not set."""
    for part in key:
        settings = settings.get(part) if isinstance(settings, Mapping) else None
    return settings


def place_of(key: Key) -> str:
    """As errors name it."""
    return f"[{'.'.join(key[:-1])}] {key[-1]}" if len(key) > 1 else f"[{key[0]}]"


def with_setting(text: str, key: Key, value: Any) -> str:
    """None removes it. No comment is lost."""
    old = value_at(tomllib.loads(text), key)
    if isinstance(value, Mapping):
        return _with_table(text, key, old, value)
    if value is None and old is None:
        return text
    edited = _edited(text, key, value)
    if old is None:
        return _above_comments(text, edited)
    lost = Counter(_comments(text)) - Counter(_comments(edited))
    return _with_comments(text, edited, lost.elements())


def turned_off(text: str, key: Key) -> str:
    """The setting, or a whole table, becomes a comment."""
    if (value := value_at(tomllib.loads(text), key)) is None:
        return text
    is_table = isinstance(value, dict) or (isinstance(value, list) and any(isinstance(each, dict) for each in value))
    lines = _written(_nested(key if is_table else key[-1:], value)).split("\n")
    return _with_comments(text, with_setting(text, key, None), (f"# {line}" for line in lines if line))


def _with_table(text: str, key: Key, old: Any, table: Mapping[str, Any]) -> str:
    """Entry by entry, so that each keeps its comment. Those that are out of order are written again."""
    if not isinstance(old, Mapping):
        text, old = with_setting(text, key, None), {}
    names, in_place = list(table), 0
    for name in old:
        if names[in_place : in_place + 1] == [name]:
            in_place += 1
        else:
            text = with_setting(text, (*key, name), None)
    for name, value in table.items():
        text = with_setting(text, (*key, name), value)
    return text


def _edited(text: str, key: Key, value: Any) -> str:
    """Where the file has dotted keys or inline tables, a new table with a header may not fit."""
    text = text if text.endswith("\n") or not text else f"{text}\n"
    wanted = _meaning(text)
    with suppress(TypeError, AttributeError):  # where a table is expected, the file has a plain value
        _put(wanted, key, None if value is None else _meaning(_written({"value": value}))["value"], dict)
        for new_table in (tomlkit.table, tomlkit.inline_table):
            with suppress(TOMLKitError, ValueError, KeyError):
                document = tomlkit.parse(text)
                _put(document, key, None if value is None else _item(value), new_table)
                if _filled(_meaning(edited := document.as_string())) == _filled(wanted):
                    return edited
    cause = "cannot be changed from here, as the file is laid out"
    raise InputError(cause, "Change it in a text editor.", where=place_of(key))


def _put(table: Any, key: Key, value: Any, new_table: Callable[[], Any]) -> None:
    while len(key) > 1 and key[0] in table:
        table, key = table[key[0]], key[1:]
    if value is None:
        del table[key[0]]
        return
    for name in reversed(key[1:]):
        inner, value = value, new_table()
        value[name] = inner
    table[key[0]] = value


def _item(value: Any) -> Any:
    return tomlkit.value(as_toml_1_0(tomlkit.item(value).as_string()))


def _nested(key: Key, value: Any) -> dict[str, Any]:
    return {key[0]: _nested(key[1:], value) if key[1:] else value}


def _written(settings: Mapping[str, Any]) -> str:
    return as_toml_1_0(tomlkit.dumps(settings))


def _meaning(text: str) -> dict[str, Any]:
    """Numbers with a point stay as written, since nan would not equal itself."""
    return tomllib.loads(text, parse_float=str)


def _filled(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A table of dotted keys goes with its last key."""
    inner = {key: _filled(value) if isinstance(value, dict) else value for key, value in settings.items()}
    return {key: value for key, value in inner.items() if value != {}}


def _comments(text: str) -> list[str]:
    return [comment.rstrip() for comment in STRING_OR_COMMENT.findall(text) if comment]


def _difference(old: str, new: str) -> tuple[list[str], list[str], list[str]]:
    """The new text's lines: those before the change, those of it, and those after."""
    was, now = (re.findall(r"[^\n]*\n|[^\n]+", text) for text in (old, new))
    start = _shared_start(was, now)
    end = len(now) - _shared_start(was[start:][::-1], now[start:][::-1])
    return now[:start], now[start:end], now[end:]


def _shared_start(one: list[str], other: list[str]) -> int:
    differing = (index for index, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))


def _with_comments(old: str, new: str, comments: Iterable[str]) -> str:
    """They go where the change begins, or failing that at the end."""
    before, changed, after = _difference(old, new)
    lines = "".join(f"{comment}\n" for comment in comments)
    return _if_same(new + lines, "".join([*before, lines, *changed, *after]))


def _above_comments(old: str, new: str) -> str:
    """tomlkit puts a new key last in its table, where it may seem to belong to a table that is only a comment."""
    before, added, after = _difference(old, new)
    settings = [line for line in added if line.strip()]
    if len(settings) != 1:
        return new
    comments: list[str] = []
    while before and re.match(r"\s*(#|$)", before[-1]):
        comments.insert(0, before.pop())
    return _if_same(new, "".join([*before, *settings, *comments, *after]))


def _if_same(text: str, tidier: str) -> str:
    """Within a string of several lines, what looks like a comment is none."""
    with suppress(ValueError):
        if _meaning(tidier) == _meaning(text):
            return tidier
    return text
