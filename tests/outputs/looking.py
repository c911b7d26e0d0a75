"""What a reader would see of a page."""

import re

import numpy as np

from tests.towns import lonlat

# Whether the picture in a pane is painted at each position.
PAINTED = """async ([pane, places]) => {
  let overlay;
  map.eachLayer((layer) => { if (layer instanceof L.ImageOverlay && layer.options.pane === pane) overlay = layer; });
  const image = overlay.getElement();
  await image.decode();
  const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext("2d");
  canvas.drawImage(image, 0, 0);
  const [a, b] = [overlay.getBounds().getNorthWest(), overlay.getBounds().getSouthEast()].map((at) => map.project(at));
  return places.map((at) => {
    const { x, y } = map.project(at).subtract(a).unscaleBy(b.subtract(a));
    return canvas.getImageData(x * image.naturalWidth, y * image.naturalHeight, 1, 1).data[3] > 0;
  });
}"""


# A row counts if it is shown, and no box around it cuts it off.
PRINTED_ROWS = """() => Object.fromEntries([...document.querySelectorAll("table")].map((table) => {
  const whole = (row, box) => !box || (whole(row, box.parentElement) && (getComputedStyle(box).overflowY === "visible"
    || row.getBoundingClientRect().bottom <= box.getBoundingClientRect().bottom + 1));
  const shown = [...table.tBodies[0].rows].filter((row) => row.checkVisibility() && whole(row, table));
  return [table.rows[0].cells[0].textContent, shown.length];
}))"""


# Each pair of a map's markers and names that the reader sees on top of each other.
OVERLAPS = """() => {
  const markers = ".post:not(.stand) b, .stand .symbol path, .overview > g:not(.area)";
  const parts = document.querySelectorAll(`${markers}, :is(.post, .zone, .street) span, .overview > text`);
  const seen = [...parts].filter((part) => part.checkVisibility({ visibilityProperty: true }));
  const boxes = seen.map((part) => [part.closest("[title]")?.title ?? part.textContent, part.getBoundingClientRect()]);
  const shared = (a, b, low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
  const overlap = (a, b) => shared(a, b, "left", "right") > 1.5 && shared(a, b, "top", "bottom") > 1.5;
  return boxes.flatMap(([name, box], index) =>
    boxes.slice(0, index).filter(([, other]) => overlap(box, other)).map(([other]) => [other, name]));
}"""


def overlaps(page):
    return page.evaluate(OVERLAPS)


def painted(page, pane, *km):
    return page.evaluate(PAINTED, [pane, np.column_stack(lonlat(km)[::-1]).tolist()])


def marker(page, post_id):
    return page.locator(".post", has=page.get_by_text(post_id, exact=True)).locator("b")


def rows_in_print(page):
    """The rows of each table that paper would show, by its first heading."""
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    rows = page.evaluate(PRINTED_ROWS)
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    return rows


def sheets(page, paper, **options):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format=paper, **options)))


def words(page, selector):
    return " ".join(page.locator(selector).inner_text().split())


def cells(page, table):
    return [
        [" ".join(cell.split()) for cell in row.split("\t")]
        for row in page.locator(f"{table} tbody tr").all_inner_texts()
    ]
