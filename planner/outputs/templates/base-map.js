// A finished map page. It follows map-parts.js.
const map = map_planner;
const byId = (id) => document.getElementById(id);
const base = JSON.parse(byId("base-data").textContent);
const page = JSON.parse(byId("page-data").textContent);
const { polygon, kindSymbol, sideBySide, postIcon, placeLayers, drawGround } = mapParts(map, base);

function row(head, ...cells) {
  return element("tr", {}, element("th", { scope: "row" }, head), ...cells.map((cell) => element("td", {}, cell)));
}

function card(title, facts, remark) {
  const table = element("table", {}, element("tbody", {}, ...facts.map((fact) => row(...fact))));
  return element("div", {}, element("h3", {}, title), remark ? element("p", {}, remark) : "", table);
}

// Popups sit in a corner, where they do not hide the area that they describe.
map.createPane("docked", map.getContainer());
const DOCKED = { pane: "docked", autoPan: false, minWidth: 250, maxWidth: 290 };

function postMarker(post, label, look) {
  const options = { icon: postIcon(post, label, look), title: postTitle(post), riseOnHover: true };
  const marker = L.marker(post.at, { ...options, zIndexOffset: look === "idle" ? -1000 : 0 });
  return marker.on("popupopen popupclose", ({ type }) => marker.getElement()?.classList.toggle("open", type === "popupopen"));
}

function showLegend(choices, overlays) {
  const named = (layers) => Object.fromEntries(Object.entries(layers).map(([id, layer]) => [byId(`key-${id}`).innerHTML, layer]));
  const control = L.control.layers(named(choices), named(overlays), { collapsed: false, autoZIndex: false });
  byId("legend").append(control.addTo(map).getContainer());
  L.DomEvent.off(control.getContainer(), "wheel");
}

// In turn, each movable part stays on the map's sheet if it fits. Returns the others, each with the mark of its place.
function moveOverleaf() {
  const [sheet, overleaf] = ["sheet", "overleaf"].map((id) => document.getElementById(id));
  const parts = [...sheet.querySelectorAll(".movable")].map((part) => [part, document.createComment("")]);
  parts.forEach(([part, place]) => part.replaceWith(place));
  const room = sheet.offsetHeight;
  const moved = parts.filter(([part, place]) => {
    place.replaceWith(part);
    if (sheet.offsetHeight <= room) return false;
    part.classList.toggle("short", part.offsetHeight < 0.8 * room);
    part.replaceWith(place);
    overleaf.lastElementChild.append(part);
    return true;
  });
  overleaf.firstElementChild.textContent = [...sheet.querySelectorAll("header > :is(.eyebrow, h1)")].map((line) => line.textContent).join(" · ");
  overleaf.hidden = !moved.length;
  return moved;
}

// Returns what tidies the markers and names.
function startMap(posts) {
  const home = L.latLngBounds(base.view);
  posts.forEach((post) => home.extend(post.at));
  const fit = (bounds, padding) => map.invalidateSize({ pan: false }).fitBounds(bounds, { padding, animate: false });
  fit(home, [24, 24]);
  map.setMinZoom(map.getZoom() - 3);
  const tidy = drawGround();

  // Paper shows the whole area, unless the reader has zoomed in on a part of it.
  let onScreen = null;
  let moved = [];
  addEventListener("beforeprint", () => {
    onScreen ??= { centre: map.getCenter(), zoom: map.getZoom(), bounds: map.getBounds() };
    document.documentElement.classList.add("printing");
    fit(onScreen.bounds.contains(home) ? home : onScreen.bounds, [16, 16]);
    if (!moved.length) moved = moveOverleaf();
  });
  addEventListener("afterprint", () => {
    document.documentElement.classList.remove("printing");
    moved.splice(0).forEach(([part, place]) => place.replaceWith(part));
    document.getElementById("overleaf").hidden = true;
    if (onScreen) map.invalidateSize({ pan: false }).setView(onScreen.centre, onScreen.zoom, { animate: false });
    onScreen = null;
  });
  return tidy;
}
