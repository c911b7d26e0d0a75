// The gain from a station at every place, and the sites that a search found. whatif_sites.py describes the data.
function paintGains(overlay) {
  const bands = bytes(grid.bands);
  paint(overlay, (cell) => page.sites.colours[bands[cell] - 1]);
  return overlay;
}

function siteMarkers() {
  const layer = L.layerGroup();
  page.sites.marks.forEach(({ label, chosen, name, at, facts }, index) => {
    const icon = postIcon({ id: "" }, label, chosen ? "site chosen" : "site");
    const marker = L.marker(at, { icon, title: name, zIndexOffset: chosen ? 2000 : -250 }).addTo(layer);
    const position = ["Longitude, latitude", `${at[1].toFixed(6)}, ${at[0].toFixed(6)}`];
    marker.bindPopup(card(name, [...facts, position]), DOCKED);
    byId(`site-${index}`).addEventListener("click", () => {
      layer.addTo(map);
      map.panInside(at, { padding: [40, 40] }).getContainer().scrollIntoView({ block: "nearest" });
      marker.openPopup();
    });
  });
  return layer;
}
