const tidy = startMap([...page.posts, ...(page.sites?.marks ?? [])]);

const ANSWERS = ["lost", "moved", "restored"];
const BANDS = [0xb7daf2, 0xf6ecb9, 0xc9c9c9];
const SLOWER = [[4, 0xc85200], [2, 0xef8a2b], [1, 0xfbbf6e], [0.5, 0xfde3b8]];
const chosen = { scenario: page.scenarios[0], answer: "lost", shift: "all", view: "change", kinds: null };
if (page.sites) Object.assign(chosen, { answer: "moved", view: "gain" }); // a new station has no unit until some move

const blank = (pane, className) => L.imageOverlay(L.Util.emptyImageUrl, grid.bounds, { pane, className, opacity: 0.9 });
const views = { ...(page.sites && { gain: paintGains(blank("heat")) }), change: blank("heat"), before: blank("heat"), after: blank("heat") };
views[chosen.view].addTo(map);
const loss = blank("alert", "hatched");
if (!page.sites) loss.addTo(map);
if (page.closedRoads.length) {
  const area = polygon(page.closedRoads, "borders", { color: "#111", weight: 3, fillOpacity: 0.3 }).addTo(map);
  area.bindTooltip("Roads closed", { permanent: true, direction: "right", offset: [10, 0] });
}
const places = placeLayers();
showLegend(views, { ...(page.sites?.marks.length && { sites: siteMarkers().addTo(map) }), loss, ...places.layers });

const spaced = (name) => name.replaceAll("_", " ");
const verdict = (kind) => element("span", { className: `verdict ${kind}` }, base.verdicts[kind][0]);
const noted = (text, note) => element("span", {}, text, element("small", {}, note));
const phrase = (name) => (name === "today" ? "against today" : byId(name).textContent.toLowerCase());
const start = () => (chosen.answer === "today" ? page.today : page.baseline);

function figures(answer, shift = chosen.shift) {
  const [onTime, verdict, points, interval, late, hours, p90, mean, seconds, secondsInterval, change, part] =
    shift === "all" ? answer.all : answer.shifts[shift];
  return { onTime, verdict, points, interval, late, hours, p90, mean, seconds, secondsInterval, change, part };
}

// A map can show only one shift: for all shifts, it is the one that the scenario changes most.
function mappedShift() {
  if (chosen.shift !== "all") return Number(chosen.shift);
  const names = chosen.answer === "today" ? ["today"] : page.sites ? ["moved"] : ANSWERS;
  const sizes = page.shifts.map((_, shift) => Math.max(...names.map((name) => Math.abs(figures(chosen.scenario[name], shift).change))));
  const named = page.shifts.findIndex(({ name }) => chosen.scenario.closedShifts.includes(name));
  return Math.max(...sizes) || named < 0 ? sizes.indexOf(Math.max(...sizes)) : named;
}

const mappedKinds = () => chosen.kinds ?? chosen.scenario.view;

function ofMappedKinds(units) {
  if (!page.views.length) return units;
  const [, kinds] = page.views[mappedKinds()];
  return Object.fromEntries(Object.entries(units).filter(([post]) => kinds.includes(page.posts[post].unitKind)));
}

const survivors = (answer) => answer.survivors[chosen.shift === "all" ? 0 : 1 + Number(chosen.shift)];
const ranked = (answer) => (answer.kinds ? answer.missed : figures(answer).late);

function choose(changes) {
  Object.assign(chosen, changes);
  showAnswers();
  showTables();
  showMap();
}

function showAnswers() {
  const { scenario } = chosen;
  byId("label").textContent = page.sites?.title ?? scenario.label;
  const summary = page.sites ? scenario.summary : scenario.summary.replace(`${scenario.label}: `, "");
  byId("summary").textContent = summary.charAt(0).toUpperCase() + summary.slice(1);
  const before = figures(page.baseline);
  byId("before").textContent = before.onTime;
  for (const name of [...ANSWERS, "today"]) byId(name)?.setAttribute("aria-pressed", name === chosen.answer);
  const line = (head, cell) => row(head, ...ANSWERS.map((name) => cell(figures(scenario[name]))));
  const part = (now) => (chosen.shift === "all" && now.part ? `${now.verdict === "met" ? "closest" : "worst"}: ${spaced(now.part)}` : "");
  const judged = chosen.shift === "all" || page.judgesShifts;
  const ofAmbulances = [
    line(page.baseline.first ? "Ambulance on time" : "On time", (now) => element("strong", {}, now.onTime)),
    line(noted("Change, points", "95% interval"), (now) => noted(now.points, now.interval)),
    line("Late calls a year", (now) => now.late),
  ];
  const ofOthers = otherClockRows(scenario);
  byId("answers").replaceChildren(
    ...(scenario.lost.sparesAmbulances ? [...ofOthers, ...ofAmbulances] : [...ofAmbulances, ...ofOthers]),
    line("Unit-hours a week", (now) => now.hours),
    ...(page.baseline.kinds && chosen.shift === "all" ? [row("Cost a week", ...ANSWERS.map((name) => scenario[name].cost))] : []),
    line(noted("Mean response", `${before.mean} before`), (now) => now.mean),
    line(noted("Change, seconds", "95% interval"), (now) => noted(now.seconds, now.secondsInterval)),
    line(noted("90th percentile", `${before.p90} before`), (now) => now.p90),
    ...(judged ? [line("Verdict", (now) => noted(verdict(now.verdict), part(now)))] : []),
  );
  if (!scenario.today) return;
  const [old, now] = [figures(page.today), figures(scenario.today)];
  const missed = scenario.today.kinds ? `, and ${scenario.today.missed} missed deadlines over all shifts` : "";
  const change = `if nothing else moves, on time goes from ${old.onTime} to ${now.onTime}: ${now.late} late calls a year${missed}. `;
  byId("today-answer").replaceChildren(change, ...(judged ? [verdict(now.verdict), part(now) && ` (${part(now)})`, "."] : []));
}

// What the ambulances' share leaves out. Only survivors are known for a single shift.
function otherClockRows(scenario) {
  const line = (head, cell) => row(head, ...ANSWERS.map((name) => cell(scenario[name])));
  const { first, kinds } = page.baseline;
  const rows = [];
  if (kinds && chosen.shift === "all") {
    rows.push(line("Missed deadlines a year", (now) => element("strong", {}, now.missed)));
    if (first) {
      rows.push(line(noted("First unit on time", `${first[0]} before`), (now) => now.first[0]));
      rows.push(line(noted("First unit, seconds", "95% interval"), (now) => noted(now.first[1], now.first[2])));
    }
  }
  if (page.baseline.survivors) {
    rows.push(line(noted("Survivors a year", `${survivors(page.baseline)[0]} before`), (now) => survivors(now)[0]));
    rows.push(line(noted("Change", "95% interval"), (now) => noted(survivors(now)[1], survivors(now)[2])));
  }
  return rows;
}

function showKinds(kinds) {
  const line = (head, column) => row(head, ...kinds.map((cells) => cells[column]));
  byId("by-kind").replaceChildren(
    ...["Unit-hours a week", "Cost a week", "Runs a year", "Busy"].map((head, column) => line(head, column + 1)),
    row(noted("First arrival, seconds", "95% interval"), ...kinds.map((cells) => noted(cells[5], cells[6]))),
  );
}

function showTables() {
  const { scenario } = chosen;
  if (page.baseline.kinds) showKinds(scenario[chosen.answer].kinds);
  for (const table of ["districts", "load"]) {
    const title = (post) => postTitle(table === "load" ? post : { ...post, unitKind: "" });
    const rows = scenario[chosen.answer][table].map(([post, ...cells]) => row(title(page.posts[post]), ...cells));
    byId(table).replaceChildren(...(rows.length ? rows : [row("None")]));
  }
  const cell = (own) => (own ? noted(own[0], verdict(own[1])) : "–");
  byId("requirements")?.replaceChildren(...page.requirements.map(([label, goal], index) =>
    row(noted(label, goal), cell(start().requirements[index]), cell(scenario[chosen.answer].requirements[index]))));
  const answers = [page.baseline, ...ANSWERS.map((name) => scenario[name])];
  byId("by-shift").replaceChildren(...page.shifts.map(({ name }, shift) =>
    row(spaced(name), ...answers.map((answer) => figures(answer, shift).onTime))));
  ranking.forEach((line, index) => line.setAttribute("aria-current", page.scenarios[index] === scenario));
}

function showMap() {
  const { scenario } = chosen;
  const index = mappedShift();
  const shift = page.shifts[index];
  const had = start().units[index];
  const has = { ...had, ...scenario[chosen.answer].units[index] };
  for (const post of shift.unattended) has[post] = 0;
  const [before, after] = [nearest("before", shift, ofMappedKinds(had)), nearest("after", shift, ofMappedKinds(has))];
  paint(views.before, (cell) => BANDS[before.band(cell)]);
  paint(views.after, (cell) => BANDS[after.band(cell)]);
  paint(views.change, (cell) => {
    const more = after.minutes(cell) - before.minutes(cell);
    return more <= -0.5 ? 0x7dbde8 : SLOWER.find(([least]) => more >= least)?.[1];
  });
  const km2 = paint(loss, (cell) => before.band(cell) === 0 && after.band(cell) > 0 && 0x2a0e4a);
  chosen.loss = km2 ? `About ${km2.toFixed(km2 < 10 ? 1 : 0)} km² falls out of reach` : "No area falls out of reach";
  const whose = page.views.length ? `, ${page.views[mappedKinds()][0]}` : "";
  chosen.loss += ` (${spaced(shift.name)}${whose}).`;
  if (page.views.length) byId("kinds-shown").value = mappedKinds();
  byId("loss").textContent = `${chosen.loss} Calls within reach can still be late, when the nearer units are busy.`;
  byId("showing").textContent = `On the map: ${chosen.view === "before" ? "before" : phrase(chosen.answer)}, ${spaced(shift.name)}${whose}`;
  if (chosen.view === "before") places.show(start().zones);
  else places.show(scenario[chosen.answer].zones, scenario.closedHospitals);

  const shut = !scenario.closedShifts.length || scenario.closedShifts.includes(shift.name) ? scenario.closed : [];
  const drawn = drawnPosts((post) => had[post] || has[post], shut);
  sideBySide(page.posts.filter((_, post) => drawn.has(post)));
  markers.forEach((marker, post) => {
    if (!drawn.has(post)) return marker.remove();
    const [old, now] = [had[post] ?? 0, has[post] ?? 0];
    let look = old ? [old, ""] : ["", "idle"];
    if (chosen.view !== "before" && shut.includes(post)) look = ["✕", "closed"];
    else if (chosen.view !== "before" && now !== old) look = [changeOfUnits(post, old, now), "gains"];
    const [label, style] = look;
    const isStarred = page.sites?.marks.some(({ name }) => name === page.posts[post].id); // its long name is in the table
    marker.addTo(map).setIcon(postIcon(page.posts[post], label, isStarred ? `${style} quiet` : style));
    marker.setZIndexOffset({ idle: -1000, closed: 1000 }[style] ?? 0);
  });
  tidy();
}

// A kind's shape has room for only two letters.
function changeOfUnits(post, old, now) {
  return page.posts[post].unitKind ? `${now > old ? "+" : "−"}${Math.abs(now - old)}` : `${old}→${now}`;
}

// Of a post's kinds, those with units; or else one, to mark the place.
function drawnPosts(hasUnits, shut) {
  const all = page.posts.map((_, post) => post);
  const drawn = new Set(all.filter(hasUnits));
  const marked = new Set([...drawn].map((post) => page.posts[post].id));
  for (const post of [...shut, ...all]) {
    if (!marked.has(page.posts[post].id)) drawn.add(post);
    marked.add(page.posts[post].id);
  }
  return drawn;
}

// Opening a station also chooses the worst scenario that closes it.
function stationCard(post) {
  const title = postTitle(page.posts[post]);
  const { scenario } = chosen;
  if (!scenario.closed.includes(post)) return card(title, [], "No scenario here closes it.");
  const [lost, restored] = [figures(scenario.lost), figures(scenario.restored)];
  const unmet = scenario.restored.outOfReach ? "the target is out of reach" : "the target is still not met";
  const lateness = (answer) => `${ranked(answer)} ${answer.kinds ? "missed deadlines" : "late calls"} a year`;
  const price = scenario.restored.kinds ? `${scenario.restored.cost} in weekly cost` : `${restored.hours} unit-hours a week`;
  const facts = [
    ["Nothing else moves", lateness(scenario.lost)],
    ["Units move", lateness(scenario.moved)],
    ["Units are added", `${price}${scenario.restored.all[1] === "met" ? "" : `; ${unmet}`}`],
    ...(scenario.today ? [["Against today", lateness(scenario.today)]] : []),
  ];
  const first = scenario.lost.first ? `, and ${scenario.lost.first[1]} seconds to the first unit` : "";
  return card(title, facts, `${scenario.label}: ${lost.points} points on time${first}. ${chosen.loss}`);
}

const markers = page.posts.map((post, index) => {
  const marker = postMarker(post, "").addTo(map);
  const own = page.scenarios.find((scenario) => scenario.closed.includes(index));
  marker.on("click keypress", () => own && !chosen.scenario.closed.includes(index) && choose({ scenario: own }));
  return marker.bindPopup(() => stationCard(index), DOCKED);
});

function control(changes) {
  map.closePopup();
  choose(changes);
}

const ranking = page.scenarios.map((scenario) => {
  const button = element("button", { className: "link", onclick: () => control({ scenario }) }, `${scenario.rank}. ${scenario.label}`);
  const [other, below] = [scenario.lost.first?.[1], scenario.lost.survivors?.[0][1]].filter(Boolean);
  const others = other ? [below ? element("span", {}, other, element("br"), element("small", {}, below)) : other] : [];
  return row(button, scenario.ranks, ...[scenario.lost, scenario.moved, scenario.today].filter(Boolean).map(ranked), ...others);
});
byId("ranking")?.append(...ranking);

if (chosen.scenario) {
  for (const answer of [...ANSWERS, "today"]) byId(answer)?.addEventListener("click", () => control({ answer }));
  byId("shift").addEventListener("change", (event) => control({ shift: event.target.value }));
  byId("kinds-shown")?.addEventListener("change", (event) => control({ kinds: Number(event.target.value) }));
  map.on("baselayerchange", ({ layer }) => control({ view: Object.keys(views).find((name) => views[name] === layer) }));
  choose({});
}
