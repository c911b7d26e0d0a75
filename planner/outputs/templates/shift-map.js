const tidy = startMap([...page.posts, ...page.unstaffed]);

// A view is one kind of unit, with its posting order; or, first where there are kinds, all of them, with none.
let view = page.views[0];
const picture = ({ url, bounds }, pane, opacity) => L.imageOverlay(url, bounds, { pane, opacity });
const outline = (pane, style) => L.polygon([], { pane, interactive: false, smoothFactor: 0.6, ...style });
const layers = {
  response: outline("response", { color: "#5b9fd0", weight: 0.6, fillColor: "#b7daf2", fillOpacity: 1 }),
  backup: outline("backup", { stroke: false, fillColor: "#f6ecb9", fillOpacity: 1 }),
  uncovered: picture(view.uncovered, "alert", 0.9),
  districts: outline("borders", { color: "#0d3557", weight: 1.1, opacity: 0.7, fill: false }),
  density: picture(page.density, "heat", 0.85),
  unstaffed: L.layerGroup(page.unstaffed.map((post) =>
    postMarker(post, "", "idle").bindPopup(card(postTitle(post), [], "Not staffed in this shift."), DOCKED))),
};
if (!page.unstaffed.length) delete layers.unstaffed;
for (const [name, layer] of Object.entries(layers)) if (name !== "density") layer.addTo(map);
const places = placeLayers();
places.show(page.zones);
showLegend({}, { ...layers, ...places.layers });

// An open post shows its own reach, and the rest of the map steps back.
const own = L.layerGroup().addTo(map);
const fade = (opacity) => ["response", "backup"].forEach((pane) => (map.getPane(pane).style.opacity = opacity));
const markers = page.posts.map((post, index) => {
  const marker = postMarker(post, post.units);
  marker.bindPopup(card(postTitle(post), post.facts), DOCKED);
  marker.on("popupopen", () => {
    fade(0.3);
    if (map.hasLayer(layers.backup)) own.addLayer(polygon(post.backup, "heat", { stroke: false, fillColor: "#eedb7a", fillOpacity: 0.6 }));
    own.addLayer(polygon(post.response, "heat", { color: "#0072b2", weight: 1, fillColor: "#7dbde8", fillOpacity: 0.85 }));
    own.addLayer(polygon(post.district, "borders", { color: "#0d3557", weight: 2.5, fill: false }));
  });
  marker.on("popupclose", () => {
    fade("");
    own.clearLayers();
  });
  const open = () => {
    if (!view.posts.includes(index)) show(page.views.find((each) => each.kind === post.unitKind));
    map.getContainer().scrollIntoView({ block: "nearest" });
    map.panInside(post.at, { padding: [60, 60] });
    marker.openPopup();
  };
  document.querySelectorAll(`[data-post="${index}"]`).forEach((button) => button.addEventListener("click", open));
  return marker;
});

const orderSections = [...document.querySelectorAll("section[data-kind]")];

function show(chosen) {
  view = chosen;
  markers.forEach((marker, index) => (view.posts.includes(index) ? marker.addTo(map) : marker.remove()));
  layers.uncovered.setUrl(view.uncovered.url);
  layers.districts.setLatLngs(unpack(view.districts ?? view.posts.flatMap((post) => page.posts[post].district)));
  document.querySelectorAll("[data-view]").forEach((button) => button.setAttribute("aria-pressed", page.views[button.dataset.view] === view));
  document.querySelectorAll(".of-view").forEach((label) => (label.textContent = view.subject));
  // Paper has the posting order of every kind on the map.
  for (const section of orderSections) {
    section.hidden = view.kind !== null && section.dataset.kind !== view.kind;
    section.classList.toggle("paper", view.kind === null);
    markOrder(section, Infinity, Infinity);
  }
  hold(view.order.length);
}

// With fewer units free, the held posts' own reach stands in for the whole fleet's.
function hold(free) {
  const all = free === view.order.length;
  const firm = all ? free : Math.max(free - view.slack, 0);
  const held = view.order.slice(0, free);
  drawMarkers(held, firm);
  for (const standard of ["response", "backup"]) {
    // Outlines that overlap must add up, so they are wound alike and filled by the nonzero rule.
    layers[standard].setStyle({ fillRule: all ? "evenodd" : "nonzero", opacity: all ? 1 : 0 });
    layers[standard].setLatLngs(unpack(all ? view[standard] : [...new Set(held)].flatMap((post) => page.posts[post][standard])));
  }
  // These two describe the whole fleet.
  map.getPane("alert").hidden = !all;
  layers.districts.setStyle({ opacity: all ? 0.7 : 0 });
  const section = orderSections.find((each) => each.dataset.kind === view.kind);
  if (section) tellOrder(section, free, firm);
}

function drawMarkers(held, firm) {
  sideBySide(view.posts.map((index) => page.posts[index]));
  for (const index of view.posts) {
    const post = page.posts[index];
    const units = view.order.length ? held.filter((each) => each === index).length : post.units;
    const look = !units ? "idle quiet" : held.indexOf(index) >= firm ? "optional" : "held";
    // The names of street corners are too long to lie side by side, so those go by their row in the order.
    const rank = view.order.indexOf(index);
    const id = !post.corner ? post.id : rank < 0 ? "" : `Row ${rank + 1}`;
    markers[index].setIcon(postIcon({ ...post, id }, units || "", look)).setZIndexOffset(units ? 0 : -1000);
  }
  tidy();
}

function markOrder(section, free, firm) {
  const lines = [...section.querySelector("tbody").rows];
  lines.forEach((line, rank) => {
    line.className = rank >= free ? "unheld" : rank >= firm ? "optional" : "";
    line.setAttribute("aria-current", free < lines.length && rank === free - 1);
  });
}

function tellOrder(section, free, firm) {
  const all = free === view.order.length;
  markOrder(section, free, firm);
  const rows = (last) => (last === 1 ? "row 1" : `rows 1 to ${last}`);
  const moves = !view.slack || all ? "" : firm ? ` Move units only for ${rows(firm)}.` : " Move no unit.";
  const order = view.movesFreeUnits ? `hold ${rows(free)}` : `${rows(free)} would be best`;
  const calls = view.kind ? `the calls that may get ${view.kind}` : "calls";
  const advice = section.querySelector("[aria-live]");
  advice.textContent = free ? `With ${free} free, ${order}: about ${view.inReach[free - 1]} of ${calls} are in reach.${moves}` : "With no unit free, no post is held.";
  advice.classList.toggle("screen", all);
  const [fewer, input, more] = stepper(section);
  [fewer.disabled, input.value, more.disabled] = [free === 0, free, all];
  const [box, line] = [section.querySelector(".order"), section.querySelector("table").rows[free]];
  box.scrollTop = all ? 0 : line.offsetTop + 2 * line.offsetHeight - box.clientHeight;
}

const stepper = (section) => section.querySelectorAll(".free :is(button, input)");
for (const [fewer, input, more] of orderSections.map(stepper)) {
  const set = (free) => hold(Math.min(Math.max(Math.round(free), 0), view.order.length));
  input.addEventListener("input", () => input.value && set(input.valueAsNumber));
  fewer.addEventListener("click", () => set(Number(input.value) - 1));
  more.addEventListener("click", () => set(Number(input.value) + 1));
}
document.querySelectorAll("[data-view]").forEach((button) => button.addEventListener("click", () => show(page.views[button.dataset.view])));
show(view);
