// The stations and the masked density of calls on the roads, as far as each could be read.
import { fill, h } from "../dom.js";
import { percent } from "../words.js";
import { counted } from "./names.js";

// Gives the function that draws it.
export function previewMap(node, desk) {
  let [map, parts, layers, tidy, ground, drawn, framed] = [];
  const canvas = h("div", { class: "canvas", role: "application", "aria-label": "Map of the stations and the calls. The arrow keys move it, and + and − zoom." });
  const caption = h("p", { class: "caption small", id: "placed" });
  fill(node, canvas, caption);
  new ResizeObserver(() => canvas.offsetWidth && map && frame(drawn)).observe(canvas);

  // It is framed again only when the roads or the stations have moved, or its room has changed, so that the user's own view stays.
  function frame({ posts }) {
    map.invalidateSize({ animate: false });
    const points = [...ground.view, ...posts.map((post) => post.at)];
    const wanted = JSON.stringify([points, map.getSize()]);
    if (wanted === framed) return;
    framed = wanted;
    if (points.length) map.fitBounds(points, { padding: [20, 20], animate: false, maxZoom: 15 });
    else map.setView([0, 0], 1);
  }

  function start() {
    map?.remove();
    [ground, framed] = [desk.parts.ground, null];
    map = L.map(canvas, { zoomSnap: 0.1, zoomDelta: 0.7, maxZoom: 18, fadeAnimation: false });
    parts = mapParts(map, ground);
    frame(desk.found);
    tidy = parts.drawGround();
    L.control.scale({ position: "bottomright" }).addTo(map);
    layers = L.layerGroup().addTo(map);
  }

  return () => {
    const { found } = desk;
    canvas.hidden = !found;
    if (!found) fill(caption, "The stations and the calls will appear here, on the roads.");
    if (!found || !canvas.offsetWidth || found === drawn) return;
    drawn = found;
    fill(caption, legend(found, desk.parts.ground.roads.length > 0));
    if (ground !== desk.parts.ground) start();
    frame(found);
    layers.clearLayers();
    if (found.density) L.imageOverlay(found.density.url, found.density.bounds, { pane: "heat", opacity: 0.8, alt: "Where calls come from" }).addTo(layers);
    const mark = (place, icon, zIndexOffset = 0) => L.marker(place.at, { icon, title: postTitle(place), keyboard: false, zIndexOffset }).addTo(layers);
    found.hospitals.forEach((hospital) => mark(hospital, parts.postIcon({ id: hospital.name }, "H", "hospital"), -500));
    found.posts.forEach((post) => mark(post, parts.postIcon(post, "", "station")));
    tidy();
  };
}

function legend({ posts, counts, density }, hasRoads) {
  const swatch = (colour) => {
    const node = h("i", { class: "step" });
    node.style.background = colour;
    return node;
  };
  const missing = (text) => h("span", { class: "missed" }, text);
  const share = counts && counts.located / counts.calls;
  return [
    !hasRoads && missing("No roads yet."),
    posts.length ? h("span", {}, h("i", { class: "dot" }), counted(posts.length, "station")) : missing("No stations yet."),
    density ? h("span", {}, "Fewer ", density.colours.map(swatch), " more calls") : missing("No calls on the roads yet."),
    density && h("span", { class: share < 0.9 ? "missed" : null }, `${percent(share)} of the calls are placed`),
  ];
}
