"""Tell how a text file is encoded."""

import codecs
import re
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


def guess_encoding(path: Path) -> str:
    """UTF-8 where the file is that; otherwise the likeliest Windows code page."""
    sample = _sample(path)
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd") - sample.count("\ufffd".encode())
    if 2 * broken <= len(text) - len(text.encode("ascii", "ignore")):
        return "utf-8"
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
