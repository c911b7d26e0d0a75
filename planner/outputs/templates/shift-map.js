startMap([...page.posts, ...page.unstaffed]);

const picture = ({ url, bounds }, pane, opacity) => L.imageOverlay(url, bounds, { pane, opacity });
const borders = page.posts.flatMap((post) => post.district);
const layers = {
  response: polygon(page.response, "response", { color: "#5b9fd0", weight: 0.6, fillColor: "#b7daf2", fillOpacity: 1 }),
  backup: polygon(page.backup, "backup", { stroke: false, fillColor: "#f6ecb9", fillOpacity: 1 }),
  uncovered: picture(page.uncovered, "alert", 0.9),
  districts: polygon(borders, "borders", { color: "#0d3557", weight: 1.1, opacity: 0.7, fill: false }),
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
  const marker = postMarker(post, post.units).addTo(map);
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
    map.getContainer().scrollIntoView({ block: "nearest" });
    map.panInside(post.at, { padding: [60, 60] });
    marker.openPopup();
  };
  document.querySelectorAll(`[data-post="${index}"]`).forEach((button) => button.addEventListener("click", open));
  return marker;
});

// With fewer units free, the held posts' own reach stands in for the whole fleet's.
const whole = { response: layers.response, backup: layers.backup };
const wholeRings = Object.fromEntries(Object.entries(whole).map(([kind, layer]) => [kind, layer.getLatLngs?.()]));

function hold(free) {
  const [all, firm] = [free === page.order.length, Math.max(free - page.slack, 0)];
  const held = page.order.slice(0, free);
  markers.forEach((marker, index) => {
    const units = held.filter((post) => post === index).length;
    const kind = !units ? "idle quiet" : !all && held.indexOf(index) >= firm ? "optional" : "held";
    // The names of street corners are too long to lie side by side, so those go by their row in the order.
    const post = page.posts[index].corner && page.order.includes(index) ? { id: `Row ${page.order.indexOf(index) + 1}` } : page.posts[index];
    marker.setIcon(postIcon(post, units || "", kind)).setZIndexOffset(units ? 0 : -1000);
  });
  for (const [kind, layer] of Object.entries(whole)) {
    if (!wholeRings[kind]) continue;
    // Outlines that overlap must add up, so they are wound alike and filled by the nonzero rule.
    layer.setStyle({ fillRule: all ? "evenodd" : "nonzero", opacity: all ? 1 : 0 });
    layer.setLatLngs(all ? wholeRings[kind] : [...new Set(held)].flatMap((post) => unpack(page.posts[post][kind])));
  }
  // These two describe the whole fleet.
  map.getPane("alert").hidden = !all;
  layers.districts.setStyle?.({ opacity: all ? 0.7 : 0 });
  [...byId("order").tBodies[0].rows].forEach((line, rank) => {
    line.className = rank >= free ? "unheld" : !all && rank >= firm ? "optional" : "";
    line.setAttribute("aria-current", !all && rank === free - 1);
  });
  const rows = (last) => (last === 1 ? "row 1" : `rows 1 to ${last}`);
  const moves = !page.slack || all ? "" : firm ? ` Move units only for ${rows(firm)}.` : " Move no unit.";
  const order = page.movesFreeUnits ? `hold ${rows(free)}` : `${rows(free)} would be best`;
  byId("held").textContent = free ? `With ${free} free, ${order}: about ${page.inReach[free - 1]} of calls are in reach.${moves}` : "With no unit free, no post is held.";
  byId("held").classList.toggle("screen", all);
  [byId("fewer").disabled, byId("more").disabled] = [free === 0, all];
  const [box, line] = [byId("order").parentElement, byId("order").rows[free]];
  box.scrollTop = all ? 0 : line.offsetTop + 2 * line.offsetHeight - box.clientHeight;
}

if (page.order.length) {
  const input = byId("free");
  const set = (free) => hold((input.value = Math.min(Math.max(Math.round(free), 0), page.order.length)));
  input.addEventListener("input", () => input.value && set(input.valueAsNumber));
  byId("fewer").addEventListener("click", () => set(Number(input.value) - 1));
  byId("more").addEventListener("click", () => set(Number(input.value) + 1));
  set(page.order.length);
}
