"use strict";
// Keeps a map's markers and names off each other. All boxes are in pixels from the map's top left corner.
// A marker that would hide another steps aside, on a line to its true place. A name takes a free side, or is left out.

function mapRoom(map) {
  const CROWDED_SHARE = 0.2; // if more of the markers than this touch, all are drawn smaller
  const FURTHEST_STEP = 60;
  const REACH = L.point(FURTHEST_STEP, FURTHEST_STEP);
  const NAME_GAP = 1;
  const ROW_MARGIN = 4; // or a neighbour would pass for one more kind at the same post
  // Below, above, right, left, and then the corners.
  const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1]];
  const STAY = L.point(0, 0);
  const STEPS = stepsAside();
  const container = map.getContainer();
  const shifts = new WeakMap();

  // The shortest first.
  function stepsAside() {
    const steps = [STAY];
    for (let length = 3; length <= FURTHEST_STEP; length += 3) {
      for (let turn = 0; turn < 16; turn++) {
        const angle = (turn * Math.PI) / 8;
        steps.push(L.point(length * Math.sin(angle), -length * Math.cos(angle)).round());
      }
    }
    return steps;
  }

  function boxOf(node) {
    const [own, frame] = [node.getBoundingClientRect(), container.getBoundingClientRect()];
    const corner = L.point(own.left - frame.left - container.clientLeft, own.top - frame.top - container.clientTop);
    return L.bounds(corner, corner.add([own.width, own.height]));
  }

  const moved = (box, step) => L.bounds(box.min.add(step), box.max.add(step));
  const isFree = (box, taken) => !taken.some((other) => other.overlaps(box));
  const isOnMap = (box) => L.bounds([0, 0], map.getSize()).contains(box);
  const setShift = (node, { x, y }) => (node.style.translate = x || y ? `${x}px ${y}px` : "");

  // The kinds at one post move as one. Those that are drawn on top come first, and so keep their places.
  function markerGroups() {
    const groups = new Map();
    map.eachLayer((marker) => {
      const node = marker instanceof L.Marker && marker.getElement();
      if (!node || !node.classList.contains("post")) return;
      const key = node.classList.contains("stand") ? marker.options.icon.options.row : marker;
      groups.set(key, [...(groups.get(key) ?? []), marker]);
    });
    const height = (markers) => Math.max(...markers.map((marker) => marker.options.zIndexOffset));
    return [...groups.values()].sort((one, other) => height(other) - height(one));
  }

  function measured(markers) {
    const nodes = markers.map((marker) => marker.getElement());
    const badges = nodes.map((node) => boxOf(node.querySelector(".symbol path") ?? node.querySelector("b")));
    const margin = [markers.length > 1 ? ROW_MARGIN : 0, 0];
    const box = L.bounds(badges.flatMap((badge) => [badge.min.subtract(margin), badge.max.add(margin)]));
    const name = nodes.map((node) => node.querySelector("span")).find((span) => span?.offsetWidth);
    // Paper has its markers at a smaller scale, and a name's shift is in that scale.
    const label = name && { node: name, box: boxOf(name), scale: boxOf(name).getSize().x / name.offsetWidth };
    return { markers, box, label };
  }

  function measuredAtBestSize(groups) {
    container.classList.remove("crowded");
    const atFullSize = groups.map(measured);
    const touching = atFullSize.filter((one) => atFullSize.some((other) => other !== one && other.box.overlaps(one.box)));
    if (touching.length <= Math.max(2, CROWDED_SHARE * groups.length)) return atFullSize;
    container.classList.add("crowded");
    return groups.map(measured);
  }

  function shiftMarkers(markers, step) {
    for (const marker of markers) {
      const node = marker.getElement();
      shifts.set(marker, step);
      setShift(node, step);
      node.classList.toggle("aside", !step.equals(STAY));
      node.style.setProperty("--leader-length", `${step.distanceTo(STAY)}px`);
      node.style.setProperty("--leader-angle", `${Math.atan2(-step.y, -step.x)}rad`);
    }
  }

  // All that are free to stay do so, before any other looks for room.
  function placeMarkers(groups, taken) {
    const crowdedOut = [];
    for (const group of groups) {
      if (isFree(group.box, taken)) taken.push(group.box);
      else crowdedOut.push(group);
    }
    for (const group of crowdedOut) {
      const reach = L.bounds(group.box.min.subtract(REACH), group.box.max.add(REACH));
      const near = taken.filter((other) => other.overlaps(reach));
      const step = STEPS.find((each) => isFree(moved(group.box, each), near)) ?? STAY;
      shiftMarkers(group.markers, step);
      group.box = moved(group.box, step);
      if (group.label) group.label.box = moved(group.label.box, step);
      taken.push(group.box);
    }
  }

  function placeLabel({ node, box, scale }, steps, taken) {
    const step = steps.find((each) => isOnMap(moved(box, each)) && isFree(moved(box, each), taken));
    node.classList.toggle("no-room", !step);
    if (!step) return;
    setShift(node, step.divideBy(scale));
    taken.push(moved(box, step));
  }

  // What would bring the label to each side of its marker.
  function stepsAround(marker, label) {
    const clearance = marker.getSize().add(label.getSize()).divideBy(2).add([NAME_GAP, NAME_GAP]);
    return SIDES.map((side) => marker.getCenter().add(clearance.scaleBy(L.point(side))).subtract(label.getCenter()));
  }

  // Returns the boxes of all that is placed.
  function arrange() {
    // On a busy machine, markers may still be gliding to their places when a zoom is said to have ended.
    container.getAnimations({ subtree: true }).forEach((glide) => glide instanceof CSSTransition && glide.finish());
    const markers = markerGroups();
    shiftMarkers(markers.flat(), STAY);
    container.querySelectorAll(":is(.post, .zone) span").forEach((name) => setShift(name, STAY));
    const groups = measuredAtBestSize(markers);
    const zones = [...container.querySelectorAll(".zone span")].map((node) => ({ node, box: boxOf(node), scale: 1 }));
    const fixed = [...container.querySelectorAll(".leaflet-control, .leaflet-tooltip")].map(boxOf);

    const taken = [];
    placeMarkers(groups, taken);
    taken.push(...fixed);
    for (const { box, label } of groups) if (label) placeLabel(label, stepsAround(box, label.box), taken);
    for (const zone of zones) placeLabel(zone, STEPS, taken);
    return taken;
  }

  // Where the reader sees a marker, which may have stepped aside.
  const seenAt = (marker) => map.latLngToContainerPoint(marker.getLatLng()).add(shifts.get(marker) ?? STAY);

  return { arrange, seenAt };
}
