"""The README and the pages under docs/, as examples, links and headings."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

ROOT = Path(__file__).parents[2]
FENCE = re.compile(r"^```(?P<language>\w*) ?(?P<file>.*)\n(?P<text>(?s:.*?))^```$", re.MULTILINE)


@dataclass(frozen=True)
class Block:
    """A fenced block. A name after its language, as in "```csv proposal.csv", is the file that the reader saves."""

    page: Path
    line: int
    language: str
    file: str
    text: str

    def place(self, offset=0):
        return f"{self.page.name}:{self.line + offset}"


def pages(root=ROOT):
    return [root / "README.md", *sorted(root.glob("docs/**/*.md"))]


def blocks(page):
    text = page.read_text("utf-8")
    return [
        Block(page, text.count("\n", 0, match.start("text")) + 1, **match.groupdict()) for match in FENCE.finditer(text)
    ]


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def links(page):
    return re.findall(r"\]\(([^)\s]+)\)", prose(page))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def misquoted(excerpt, printed):
    """A message for each line of the excerpt that was not printed, with the nearest line that was.

    Spacing and line breaks do not count, as they follow the terminal's width. "..." stands for anything left out.
    """
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    whole = " ".join(filter(None, lines))
    messages = []
    for offset, line in enumerate(excerpt.text.splitlines()):
        parts = [" ".join(part.split()) for part in line.split("...") if part.strip()]
        pattern = r"(?<!\S)" + r" (?:.*? )?".join(map(re.escape, parts)) + r"(?!\S)"
        if parts and not re.search(pattern, whole):
            quoted = " ".join(line.split())
            nearest = get_close_matches(quoted, lines, n=1, cutoff=0) or ["nothing"]
            messages.append(f"{excerpt.place(offset)}\n  the page has: {quoted}\n  it printed:   {nearest[0]}")
    return messages
