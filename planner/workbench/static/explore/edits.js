// Changes to a scenario, which has the keys of its file. Each alters the copy that it is given.
// Ids are users' text, so tables are read with `own` and written with `put`: an id may be "constructor" or "__proto__".

export const own = (table, key) => (table && Object.hasOwn(table, key) ? table[key] : undefined);
const put = (table, key, value) => Object.defineProperty(table, key, { value, enumerable: true, writable: true, configurable: true });

// Where the units of one kind wait at a post.
export const standOf = (post, kind) => (kind ? `${post}:${kind}` : post);
export const unitsAt = (scenario, shift, stand) => own(own(scenario.units, shift), stand) ?? 0;
export const isClosed = (scenario, shift, stand) => own(scenario.closed, shift)?.includes(stand) ?? false;

// A stand that is emptied stays in the table with 0, or a given kind would get all its units back.
function setUnits(scenario, shift, stand, units) {
  if (!own(scenario.units, shift)) put(scenario.units, shift, {});
  put(scenario.units[shift], stand, Math.max(units, 0));
  if (units > 0) reopen(scenario, [shift], [stand]);
}

export function addUnits(scenario, shifts, stand, more) {
  for (const shift of shifts) setUnits(scenario, shift, stand, unitsAt(scenario, shift, stand) + more);
}

// One unit, in each of those shifts in which there is one. It keeps its rank in the posting order.
export function moveUnit(scenario, shifts, from, to) {
  for (const shift of shifts.filter((shift) => unitsAt(scenario, shift, from) > 0)) {
    addUnits(scenario, [shift], from, -1);
    addUnits(scenario, [shift], to, 1);
    const order = own(scenario.order, shift) ?? [];
    if (order.includes(from)) order[order.lastIndexOf(from)] = to;
  }
}

export function close(scenario, shifts, stands) {
  for (const shift of shifts) {
    stands.filter((stand) => unitsAt(scenario, shift, stand)).forEach((stand) => setUnits(scenario, shift, stand, 0));
    put(scenario.closed, shift, [...new Set([...(own(scenario.closed, shift) ?? []), ...stands])]);
  }
}

export function reopen(scenario, shifts, stands) {
  for (const shift of shifts.filter((shift) => own(scenario.closed, shift))) {
    scenario.closed[shift] = scenario.closed[shift].filter((stand) => !stands.includes(stand));
    if (!scenario.closed[shift].length) delete scenario.closed[shift];
  }
}

export function unusedId(posts) {
  const taken = new Set(posts.map((post) => post.id));
  for (let number = 1; ; number++) if (!taken.has(`New ${number}`)) return `New ${number}`;
}

// A new post, or a new place for one that was added. Five decimals are about a metre.
export function placePost(scenario, id, { lng, lat }) {
  const rounded = (degrees) => Number(degrees.toFixed(5));
  put(scenario.posts, id, { kind: "added", name: "", lon: rounded(lng), lat: rounded(lat) });
}

export function removePost(scenario, id, stands) {
  delete scenario.posts[id];
  reopen(scenario, Object.keys(scenario.closed), stands);
  for (const units of Object.values(scenario.units)) stands.forEach((stand) => delete units[stand]);
  for (const [shift, order] of Object.entries(scenario.order)) put(scenario.order, shift, order.filter((stand) => !stands.includes(stand)));
}
