"use strict";
// What the finished maps and the workbench both draw.
// Users' text arrives as JSON and is only ever set as text, never as HTML.

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function postTitle(post) {
  return [post.id, post.name !== post.id && post.name, post.unitKind].filter(Boolean).join(" · ");
}

function unpack(lines) {
  return lines.map((text) => {
    const points = [];
    let at = 0;
    const step = () => {
      let value = 0;
      for (let shift = 0, bits = 32; bits > 31; shift += 5) {
        bits = text.charCodeAt(at++) - 63;
        value |= (bits & 31) << shift;
      }
      return value & 1 ? ~(value >> 1) : value >> 1;
    };
    for (let lat = 0, lon = 0; at < text.length; ) points.push([(lat += step()) / 1e5, (lon += step()) / 1e5]);
    return points;
  });
}

// `base` is from `map_data` in basemap.py.
function mapParts(map, base) {
  ["ground", "backup", "response", "heat", "roads", "alert", "borders", "names"].forEach((name, level) => {
    map.createPane(name).style.zIndex = name === "ground" ? 190 : 300 + level;
  });

  // Holes and islands are all rings of one path, filled by the even-odd rule.
  function polygon(rings, pane, style) {
    const points = unpack(rings);
    return points.length ? L.polygon(points, { pane, interactive: false, smoothFactor: 0.6, ...style }) : L.layerGroup();
  }

  const { arrange, seenAt } = mapRoom(map);
  const symbols = new Map(base.kinds);

  function kindSymbol(kind) {
    const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
    const [outline, colour] = symbols.get(kind);
    svg.setAttribute("viewBox", "-8 -8 16 16");
    svg.setAttribute("class", "symbol");
    svg.style.setProperty("--kind", colour);
    path.setAttribute("d", outline);
    svg.append(path);
    return svg;
  }

  // Gives each of the posts that are about to be drawn its place in the row of kinds at its position.
  function sideBySide(posts) {
    const rows = new Map();
    for (const post of posts) rows.set(post.id, [...(rows.get(post.id) ?? []), post]);
    for (const kinds of rows.values()) kinds.forEach((post, place) => Object.assign(post, { row: kinds, slot: [place, kinds.length] }));
  }

  // A post with a `unitKind` has that kind's shape, at its `slot`. The first of a row carries the name.
  function postIcon(post, label, look = "") {
    const [figure, name] = [element("b", {}, label), element("span", {}, post.id)];
    if (!post.unitKind) return L.divIcon({ html: element("div", {}, figure, name), className: `post ${look}`, iconSize: [18, 18] });
    const [place, count] = post.slot ?? [0, 1];
    const stand = element("i", { style: `--slot: ${place - (count - 1) / 2}` }, kindSymbol(post.unitKind), figure);
    return L.divIcon({ html: element("div", {}, stand, place ? "" : name), className: `post stand ${look}`, iconSize: [0, 0], row: post.row ?? post });
  }

  // Hospitals and zones, as layers for the legend. `show` takes each zone's verdict and the ids of the closed hospitals.
  function placeLayers() {
    const layers = Object.fromEntries(["hospitals", "zones"].filter((name) => base[name].length).map((name) => [name, L.layerGroup().addTo(map)]));
    const show = (verdicts, closed = []) => {
      Object.values(layers).forEach((layer) => layer.clearLayers());
      for (const { id, name, at } of base.hospitals) {
        const shut = closed.includes(id);
        const label = `${shut ? "Closed: " : ""}${name || id}`;
        const icon = postIcon({ id: label }, "H", `hospital ${shut ? "closed" : ""}`);
        L.marker(at, { icon, title: label, keyboard: false, zIndexOffset: shut ? 500 : -500 }).addTo(layers.hospitals);
      }
      base.zones.forEach(({ name, rings, at }, zone) => {
        const [words, color, dashArray] = base.verdicts[verdicts[zone] ?? ""];
        polygon(rings, "borders", { color, dashArray, weight: 2.5, fillOpacity: verdicts[zone] === "met" ? 0.03 : 0.07 }).addTo(layers.zones);
        const html = element("span", { style: `border-color: ${color}` }, words ? `${name}\n${words}` : name);
        const icon = L.divIcon({ html, className: "zone", iconSize: [0, 0] });
        L.marker(at, { icon, pane: "names", interactive: false, keyboard: false }).addTo(layers.zones);
      });
    };
    return { layers, show };
  }

  function drawRoads() {
    const styles = [["#6f7b86", 1.9], ["#7f8a94", 1.2], ["#98a2ab", 0.45], ["#aab2b9", 0.3]];
    const layers = base.roads.map((lines, rank) =>
      L.polyline(unpack(lines), { pane: "roads", interactive: false, color: styles[rank][0], opacity: 0.8 }));
    const restyle = () => {
      const scale = Math.min(3, Math.max(0.6, 1.4 ** (map.getZoom() - 12)));
      layers.forEach((layer, rank) => layer.setStyle({ weight: styles[rank][1] * scale }));
    };
    map.on("zoomend", restyle);
    restyle();
    return L.layerGroup([...layers].reverse());
  }

  // As many names as fit without touching each other, or the boxes that are `taken`.
  function nameStreets(layer, taken) {
    layer.clearLayers();
    const size = map.getSize();
    const box = ({ x, y }, width, height) => L.bounds([x - width, y - height], [x + width, y + height]);
    const smallest = map.getZoom() < 12.8 ? 1 : map.getZoom() < 15.5 ? 2 : 3;
    const named = new Set();
    for (const [name, lat, lon, angle, rank] of base.labels) {
      if (named.size >= (size.x * size.y) / 22000) break;
      if (rank > smallest || named.has(name)) continue;
      const [half, turn] = [name.length * 3, (angle * Math.PI) / 180];
      const point = map.latLngToContainerPoint([lat, lon]);
      const room = box(point, half * Math.cos(turn) + 12, half * Math.abs(Math.sin(turn)) + 12);
      if (!L.bounds([0, 0], size).contains(room) || taken.some((other) => other.overlaps(room))) continue;
      taken.push(room);
      named.add(name);
      const html = element("span", { style: `transform: translate(-50%, -50%) rotate(${angle}deg)` }, name);
      const icon = L.divIcon({ html, className: "street", iconSize: [0, 0] });
      L.marker([lat, lon], { icon, pane: "names", interactive: false, keyboard: false }).addTo(layer);
    }
  }

  // The land, its roads and their names. Returns what tidies the markers and names, for when they have changed.
  function drawGround() {
    map.attributionControl.setPrefix(false).addAttribution(base.credit);
    map.eachLayer((layer) => layer instanceof L.TileLayer && document.body.classList.add("tiled"));
    polygon(base.area, "ground", { stroke: false, fillColor: "#fff", fillOpacity: 1 }).addTo(map);
    drawRoads().addTo(map);

    const names = L.layerGroup().addTo(map);
    const tidy = () => nameStreets(names, arrange());
    map.on("moveend overlayadd overlayremove", tidy);
    tidy();
    return tidy;
  }

  return { polygon, kindSymbol, sideBySide, postIcon, placeLayers, drawGround, seenAt };
}
