"""Put the shape of a date and time from another language into English, keeping its digits in their order.

In a shape every digit is 0, so "0000年0月00日 下午0時00分" becomes "0000y0-00 0:00 pm". The y says that
the year comes first, however few digits it has.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from planner.inputs.times import vocabulary as known

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
LETTER = r"[^\W\d_]"
# A marker of one letter in the wrong code page. Without its accent, it would pass for a filler such as "o".
LONE_ACCENT = rf"(?<!{LETTER})[Á-ßá-ÿ](?!{LETTER})"
# Applied in this order.
REWRITINGS = (
    (known.WEEKDAY_SIGNS, " "),
    (rf"(0+) ?{known.YEAR_SIGN} ?(00?) ?{known.MONTH_SIGN} ?(00?) ?{known.DAY_SIGN}?", r"\1y\2-\3 "),
    (r"^(000)[-/.](00?)[-/.](00?)(?= .*0:0)", r"\1y\2-\3"),
    (r"^(00)\. (00?)\. (00?)\.(?= )", r"\1y\2-\3"),  # Korean
    (r"(00?) (?:thg|thang) (00?),? (?:nam )?(0000)", r"\1/\2/\3"),  # Vietnamese
    (rf"0 ?{known.HOUR_SIGN} ?(00?) ?{known.MINUTE_SIGN} ?(00?) ?{known.SECOND_SIGN}", r"0:\1:\2 "),
    (rf"0 ?{known.HOUR_SIGN} ?(00?)(?: ?{known.MINUTE_SIGN})?", r"0:\1 "),
    (r"0 ?[時时点點시]", "0 "),
    (r"(?<=0)(?:er|o)(?= )", ""),  # the first of a month
    (r"^(0000)\. ?(00?|[a-z]{3})\.? ?(00?)\.?(?!0)", r"\1-\2-\3 "),
    (r"(?<=0000)\.(?= |$)", ""),
)


def in_english(shape: str) -> str | None:
    """None where the shape contradicts itself, or is garbled."""
    if re.search(LONE_ACCENT, shape):
        return None
    text = fold(shape).replace("،", ",")
    text, halves = _without_halves(text)
    if len(halves) > 1:
        return None
    text = _fillers().sub(" ", text)
    text = _without_weekday(text.strip())
    text = re.sub(rf"({LETTER}{{3,}})\.?", _english_month, text)
    for pattern, replacement in REWRITINGS:
        text = re.sub(pattern, replacement, text)
    text = re.sub(" ,", ",", " ".join(text.split())).strip(" ,")
    return _with_half(text, halves[0]) if halves else text


def month_of(word: str) -> int | None:
    """From 1, for a month's name or its beginning in any of the languages."""
    return _months().get(fold(word).rstrip("."))


def fold(text: str) -> str:
    """Without case, accents or marks of direction, and with plain forms of wide and raised signs."""
    signs = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    kept = (sign for sign in signs if not unicodedata.combining(sign) and unicodedata.category(sign) != "Cf")
    return unicodedata.normalize("NFC", "".join(kept))


def _without_halves(text: str) -> tuple[str, list[str]]:
    """A marker stands right beside the clock, which tells Hungarian's "de." from Spanish's "de"."""
    halves = []
    for half, pattern in zip(("am", "pm"), _markers(), strict=True):
        text, count = pattern.subn(lambda found: f"{found['clock'] or ''} ", text)
        halves += [half] * count
    return text, halves


def _with_half(text: str, half: str) -> str:
    clock = re.search(r"00?(:00?){1,2}([.,]0+)?", text) or re.search(r"(?<= )00?(\.00){0,2}$", text)
    return f"{text[: clock.end()]} {half}{text[clock.end() :]}" if clock else f"{text} {half}"


def _without_weekday(text: str) -> str:
    """The "mar" of "mar. 12 mars" is Tuesday, and that of "mar 12, 2024" is March."""
    text = re.sub(rf"(?<= ){LETTER}{{4,}}", lambda word: "" if word[0] in _whole_weekdays() else word[0], text)
    first = re.match(rf"({LETTER}+)[-.,]* +[-, ]*", text)
    if not first or first[1] not in _weekdays():
        return text
    rest = text[first.end() :]
    has_date = re.match(r"0+[-/.]0+[-/.]0", rest) or any(map(month_of, re.findall(f"{LETTER}+", rest)))
    return rest if has_date else text


def _english_month(word: re.Match[str]) -> str:
    month = month_of(word[1])
    return MONTHS[month - 1] if month else word[0]


@cache
def _markers() -> tuple[re.Pattern[str], ...]:
    patterns = []
    for spellings in zip(*known.HALVES.values(), strict=True):
        markers = sorted(fold("|".join(spellings)).split("|"), key=len, reverse=True)
        marker = "|".join(marker.rstrip(".").replace(".", r"\.? ?") for marker in markers)
        clock_end = rf"0(?:[:.]00(?:[.,]0+)?| ?(?:{known.MINUTE_SIGN}|{known.SECOND_SIGN}|h ?00|ч\.))"
        after = rf"(?P<clock>{clock_end}) ?(?:{marker})(?!{LETTER})\.?"
        before = rf"(?<![a-zα-ωа-я])(?:{marker})\.? ?(?=00?(?::0|\.00(?:\.00)?$| ?{known.HOUR_SIGN}))"
        patterns.append(re.compile(f"{after}|{before}"))
    return tuple(patterns)


@cache
def _fillers() -> re.Pattern[str]:
    return re.compile(rf"(?<!{LETTER})(?:{fold(known.FILLERS)})(?!{LETTER})[.'’]?")


@cache
def _months() -> dict[str, int]:
    meanings: dict[str, set[int]] = {}
    for names in known.MONTH_NAMES.values():
        for month, spellings in enumerate(fold(names).split(), 1):
            for beginning in _beginnings(spellings.split("|"), 3):
                meanings.setdefault(beginning, set()).add(month)
    return {
        beginning: min(months) for beginning, months in meanings.items() if len(months) == 1
    } | known.CLASHING_MONTHS


@cache
def _weekdays() -> set[str]:
    return _beginnings(_whole_weekdays(), 2)


@cache
def _whole_weekdays() -> set[str]:
    return set(fold(known.WEEKDAYS).split())


def _beginnings(names: Iterable[str], shortest: int) -> set[str]:
    return {name[:length] for name in names for length in range(min(shortest, len(name)), len(name) + 1)}
