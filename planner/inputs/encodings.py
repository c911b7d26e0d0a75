"""Tell how a text file is encoded."""

import codecs
import re
from collections import Counter
from pathlib import Path

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ALPHABETS = (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 850)
EAST_ASIAN = (932, 936, 949, 950)
# What another code page looks like when read as Western: whole words of accents, or signs inside words.
NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[^\W\d][³¹¿¾£¥¯¤¢¡‚„†‡ˆ‰‹›˜][^\W\d]|\ufffd")
# Western text has these now and then; East Asian text that is read as Western is full of them.
RARE = re.compile(r"[‚ƒ„†‡ˆ‰‹›˜™ŒŽŸ¤¦¨¬¯¸¶¹¼¾×÷ÞþÐðÝý]|[^\x00-\x7f]{3}|[‘’“”•–—¡-¿][À-ÿ¡-¿]|[‘“•][@-~](?![A-Za-z]{2})")
# What browsers take these labels to mean: Windows's larger sets.
WIDER = {
    "ascii": "cp1252",
    "iso8859-1": "cp1252",
    "shift_jis": "cp932",
    "gb2312": "gb18030",
    "big5": "cp950",
    "euc_kr": "cp949",
}
LENIENT = "planner-western"  # an error handler: a stray byte in UTF-8 is a Western letter


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(LENIENT, _as_western)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that the first bytes give away: by a mark, or by the zeros of UTF-16."""
    for mark, encoding in MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def declared_encoding(head: bytes, label: str | None = None) -> str | None:
    """The encoding that `label` names, or else the one that the start of HTML or XML declares, if it can be right."""
    found = re.search(rb"""(?i)(?:<\?xml[^>]*encoding|<meta[^>]*charset)\s*=\s*["']?([\w.:-]+)""", head)
    label = label or (found[1].decode() if found else "")
    try:
        name = codecs.lookup(re.sub(r"(?i)^windows-(?=874|9)", "cp", label)).name
        # The declaration itself was readable as ASCII, which rules out UTF-16.
        return WIDER.get(name, name) if b"<a>".decode(name) == "<a>" else None
    except (LookupError, ValueError):
        return None


def guess_encoding(path: Path) -> str:
    """UTF-8 where the file is that; otherwise the likeliest Windows code page."""
    sample = _sample(path)
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd") - sample.count("\ufffd".encode())
    if 2 * broken <= len(text) - len(text.encode("ascii", "ignore")):
        return "utf-8"
    if page := _page_of_times(sample):
        return page
    if _is_japanese(sample):
        return "cp932"
    if not NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    # Only the words with accents tell one code page from another. The second byte of a pair may be a sign.
    words = dict.fromkeys(re.findall(rb"[A-Za-z]*(?:[\x80-\xff][@-~]*)+", sample))
    high = bytes(byte for byte in sample if byte > 0x7F)
    alphabet = sum(byte >= 0xE0 for byte in high) > 0.6 * len(high)  # where the small letters are
    pages = ALPHABETS if alphabet else ALPHABETS + EAST_ASIAN
    best = from_bytes(b" ".join(words), cp_isolation=[f"cp{page}" for page in pages]).best()
    return best.encoding if best else "cp1252"


def is_doubtful(path: Path, guess: str) -> bool:
    """Only Western text can be told for sure from its letters."""
    if guess != "cp1252":
        return True
    lines = set(_sample(path).decode(guess, "replace").split("\n"))
    return 5 * sum(bool(RARE.search(line) or NOT_WESTERN.search(line)) for line in lines) > len(lines)


def _page_of_times(sample: bytes) -> str | None:
    """A log may have no other foreign words than its AM and PM, which are too few for a guess by letters."""
    from planner.inputs.times.vocabulary import HALVES  # here, because reading times needs the tables

    spellings = {marker for pair in HALVES.values() for half in pair for marker in half.split("|")}
    markers = {form for s in spellings if not re.search("[a-z]", s) for form in (s, s.replace(".", ""))}
    beside_clocks = re.findall(rb"(?<![^\s\d,;\"])([^\s\d,;:\"]+) ?\d\d?:\d\d|:\d\d ?([^\s\d,;:\"]+)", sample)
    written = Counter(before or after for before, after in beside_clocks)
    after_years = Counter(re.findall(rb"\d{4}([\x80-\xff].)\d", sample))
    for page in (
        f"cp{number}" for number in (1254, *ALPHABETS, *EAST_ASIAN)
    ):  # Turkish's markers are Western letters too
        found = sum(count for word, count in written.items() if word.decode(page, "replace") in markers)
        found += sum(count for sign, count in after_years.items() if sign.decode(page, "replace") in ("年", "년"))
        if 2 * found > sample.count(b"\n"):
            return page
    return None


def _is_japanese(sample: bytes) -> bool:
    """Shift-JIS starts its kana and common kanji with bytes that other code pages keep for rare signs."""
    try:
        text = sample.decode("cp932")
    except UnicodeDecodeError:
        return False
    foreign = re.findall(r"[^\x00-\x7f]+", text)
    common = sum(
        len(run)
        for run in foreign
        if len(run) > 1 and all(0x81 <= c.encode("cp932", "replace")[0] <= 0x98 for c in run)
    )
    return common > 0.6 * sum(map(len, foreign))


def _sample(path: Path) -> bytes:
    """The first lines that are not ASCII."""
    lines: list[bytes] = []
    with path.open("rb") as file:
        while len(lines) < 2000 and (block := file.read(2**20) + file.readline(2**16)):
            if not block.isascii():
                lines += [line[:2000] for line in block.splitlines() if not line.isascii()]
    return b"\n".join(lines[:2000])
