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
showLegend({}, layers);

// An open post shows its own reach, and the rest of the map steps back.
const own = L.layerGroup().addTo(map);
const fade = (opacity) => ["response", "backup"].forEach((pane) => (map.getPane(pane).style.opacity = opacity));
page.posts.forEach((post, index) => {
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
});
