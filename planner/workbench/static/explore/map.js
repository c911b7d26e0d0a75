// The map: posts to click and drag, over the areas that gain and lose.
import { button, fill, h } from "../dom.js";
import { outcomeOf, percent, points, range } from "../words.js";

const SNAP_PIXELS = 26; // a unit that is dropped so near to a post goes to it
// For a change of at least so many points. They are the oranges and blues of the comparison's map.
const LOSSES = [[15, "#d94801"], [5, "#fd9a4d"], [1, "#fdd0a2"]];
const GAINS = [[15, "#3182bd"], [5, "#85bcdb"], [1, "#c6dbef"]];

export function makeMap(node, desk) {
  const { study } = desk;
  const canvas = h("div", { class: "canvas", role: "application", "aria-label": "Map. The arrow keys move it, and + and − zoom." });
  const cross = h("i", { class: "cross", "aria-hidden": "true" });
  const atCross = button("New post at the cross", () => desk.addPost(map.getCenter(), desk.kind), { class: "at-cross" });
  fill(node, canvas, cross, atCross);

  const map = L.map(canvas, { zoomSnap: 0.1, zoomDelta: 0.7, maxZoom: 18, fadeAnimation: false, doubleClickZoom: false });
  const parts = mapParts(map, study.base);
  const placed = () => desk.posts.map((post) => ({ ...post, at: [post.lat, post.lon] }));
  const home = L.latLngBounds(study.base.view);
  placed().forEach((post) => home.extend(post.at));
  map.fitBounds(home, { padding: [24, 24], animate: false });
  const tidy = parts.drawGround();
  parts.placeLayers().show([]);
  L.control.scale({ position: "bottomright" }).addTo(map);
  const density = L.imageOverlay(study.density.url, study.density.bounds, { pane: "heat", opacity: 0.75 });
  const kinds = study.base.kinds.map(([kind]) => h("span", {}, parts.kindSymbol(kind), ` ${kind}`));
  node.append(legend(kinds, (isShown) => (isShown ? density.addTo(map) : density.remove())));
  const watcher = new ResizeObserver(() => canvas.offsetWidth && map.invalidateSize());
  watcher.observe(canvas);

  const areas = new Map(Object.entries(study.areas).map(([id, rings]) => [id, parts.polygon(rings, "response", { interactive: true }).addTo(map)]));
  const markers = L.layerGroup().addTo(map);

  function showPosts() {
    markers.clearLayers();
    const stands = placed().flatMap((post) => {
      const each = desk.kinds.map((kind) => ({ ...post, unitKind: kind, ...desk.units(post.id, kind) }));
      const staffed = each.filter((stand) => stand.most > 0);
      return staffed.length ? staffed : [{ ...post, most: 0, isClosed: each.every((stand) => stand.isClosed) }];
    });
    parts.sideBySide(stands);
    stands.forEach((stand) => markerOf(stand).addTo(markers));
    tidy();
  }

  function markerOf(stand) {
    const look = stand.isClosed ? "closed" : stand.most ? (stand.isOwn ? "gains" : "") : "idle";
    const icon = parts.postIcon(stand, stand.isClosed ? "✕" : stand.most ? stand.text : "", `${look} ${stand.id === desk.selected ? "open" : ""}`);
    // The list beside the map serves the keyboard.
    const options = { icon, title: postTitle(stand), keyboard: false, draggable: stand.most > 0 || stand.isOwn, zIndexOffset: stand.most ? 0 : -1000 };
    return L.marker(stand.at, { ...options, postId: stand.id })
      .on("click", () => desk.look({ selected: stand.id }))
      .on("dragend", (event) => setTimeout(() => drop(stand, event.target)));
  }

  // It goes by where the markers are seen, since some may have stepped aside.
  function drop(stand, dragged) {
    const point = parts.seenAt(dragged);
    const at = map.containerPointToLatLng(point);
    const others = markers.getLayers().filter((marker) => marker.options.postId !== stand.id);
    const posts = others.map((marker) => ({ id: marker.options.postId, pixels: parts.seenAt(marker).distanceTo(point) }));
    posts.push({ id: stand.id, pixels: map.latLngToContainerPoint(dragged.getLatLng()).distanceTo(map.latLngToContainerPoint(stand.at)) });
    const nearest = posts.reduce((best, post) => (post.pixels < best.pixels ? post : best));
    const target = nearest.pixels <= SNAP_PIXELS ? nearest : null;
    if (target && target.id !== stand.id) desk.moveUnit(stand.id, target.id, stand.unitKind);
    else if (stand.isOwn) desk.movePost(stand.id, at);
    else if (!target) desk.addPost(at, stand.unitKind, stand.id);
    showPosts(); // a drop that changed nothing puts the marker back
  }

  function showAreas() {
    const entries = new Map(desk.areas.map((area) => [area.name, area]));
    for (const [id, shape] of areas) {
      const area = entries.get(id);
      const colour = area && (area.change < 0 ? LOSSES : GAINS).find(([least]) => Math.abs(100 * area.change) >= least)?.[1];
      const isClear = Boolean(colour) && outcomeOf(area.change_interval) !== "unclear";
      const outline = isClear ? { color: area.change < 0 ? "#8c2d04" : "#084594", weight: 2, dashArray: area.change < 0 ? "6 4" : null } : { color: "#b9c6d1", weight: 1, dashArray: null };
      shape.setStyle?.({ ...outline, fillColor: colour || "#fff", fillOpacity: !colour ? 0 : isClear ? 0.85 : 0.45 });
      if (isClear) shape.bringToFront?.();
      const figures = area ? `${percent(area.before.on_time)} to ${percent(area.after.on_time)}, or ${range(area.change_interval, points)} points` : "no calls, or withheld";
      if (shape.setStyle) shape.unbindTooltip().bindTooltip(h("span", {}, `Near ${id}: ${figures}`), { sticky: true });
    }
  }

  map.on("click", ({ latlng }) => {
    const add = button(`New post here, with one ${desk.kind || "unit"}`, () => (map.closePopup(), desk.addPost(latlng, desk.kind)), { class: "primary" });
    L.popup({ closeButton: false }).setLatLng(latlng).setContent(add).openOn(map);
  });
  const reveal = (post) => map.panInside([post.lat, post.lon], { padding: [40, 40] });
  return { showPosts, showAreas, reveal, remove: () => (watcher.disconnect(), map.remove()) };
}

function legend(kinds, showDensity) {
  const swatch = ([text, colour]) => {
    const node = h("span", {}, text);
    node.style.borderColor = colour;
    return node;
  };
  const steps = [...LOSSES.map(([least, colour]) => [`−${least}`, colour]), ...GAINS.map(([least, colour]) => [`+${least}`, colour]).reverse()];
  const box = h("input", { type: "checkbox", on: { change: () => showDensity(box.checked) } });
  return h("div", { class: "legend" },
    kinds.length > 0 && h("div", { class: "kinds" }, kinds),
    h("b", {}, "Change on time, in points"), h("span", { class: "ramp" }, steps.map(swatch)),
    h("small", {}, "Pale: its interval includes zero."), h("label", {}, box, " Where calls come from"));
}
