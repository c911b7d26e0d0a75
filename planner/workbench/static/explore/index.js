// The Explore screen: it puts the map and the panels together, and tells each when to redraw.
import { button, errorLine, field, fill, h, select } from "../dom.js";
import { spaced } from "../words.js";
import { makeConditions } from "./conditions.js";
import { Desk } from "./desk.js";
import { showFigures } from "./figures.js";
import { makeMap } from "./map.js";
import { makePostList } from "./posts.js";
import { makeSearches } from "./searches.js";
import { makeToolbar } from "./toolbar.js";
import { Work } from "./work.js";

let work = null; // it outlasts a change of the study's files
let screen = null;

export async function showExplore(node, app) {
  const { study } = app;
  if (screen?.study === study) return screen.refresh();
  screen?.close();
  screen = null;
  work ??= new Work(app);
  fill(node, h("div", { class: "sheet" }, h("progress", { "aria-label": "Opening" })));
  try {
    const sources = await app.ask("sources");
    if (!sources.some((source) => source.id === work.before)) work.before = sources[0].id;
    const isResumed = work.scenario !== null;
    const warnings = await (isResumed ? work.resume(sources) : work.start(sources[0].id));
    if (screen || app.study !== study) return; // the user has turned away and back meanwhile
    screen = build(node, app, sources);
    screen.say(...warnings);
    if (!isResumed && sources.some((source) => source.kind === "draft")) screen.say("Earlier work that was not kept is under Start from, as Unsaved work.");
  } catch (error) {
    fill(node, h("div", { class: "sheet" }, errorLine(error), button("Try again", () => showExplore(node, app))));
  }
}

function build(node, app, sources) {
  const { study } = app;
  const desk = new Desk(study, work);
  const toolbar = makeToolbar(work, app, sources);
  const conditions = makeConditions(desk);
  const [panel, mapNode] = [h("section", { id: "editing", "aria-label": "Changes" }), h("section", { id: "map", "aria-label": "Map" })];
  const headline = h("section", { id: "headline", "aria-label": "Figures" });
  const details = h("section", { id: "details", "aria-label": "Figures in detail", tabindex: 0 });
  fill(node, toolbar.node, panel, mapNode, headline, details);
  const map = makeMap(mapNode, desk);
  const posts = makePostList(desk, map);
  const part = (title, content, open = false) => h("details", { open }, h("summary", {}, title), content);
  fill(panel, scope(desk), posts.card,
    part("Ask the planner", makeSearches(desk, app), true),
    part("Policy, demand and times", conditions.node),
    part("Export", toolbar.exporter),
    part("Posts", posts.list, true));

  const showScenario = () => [toolbar.show, conditions.showValues, posts.show, map.showPosts].forEach((show) => show());
  const showAnswer = () => {
    conditions.showErrors();
    showFigures(headline, details, desk, conditions.hasError());
    mapNode.ariaBusy = String(work.isWaiting);
    if (!work.isWaiting) map.showAreas();
  };
  const listening = new AbortController();
  const { signal } = listening;
  work.addEventListener("edit", showScenario, { signal });
  work.addEventListener("answer", showAnswer, { signal });
  desk.addEventListener("look", () => [showScenario, showAnswer].forEach((show) => show()), { signal });
  addEventListener("keydown", (event) => node.hidden || undoByKey(event), { signal });
  addEventListener("focus", toolbar.listSources, { signal }); // another tab may have kept one
  showScenario();
  map.showAreas();
  showAnswer();
  return { study, say: toolbar.say, refresh: toolbar.listSources, close: () => (listening.abort(), map.remove()) };
}

function scope(desk) {
  const shifts = [["", "All shifts"], ...desk.study.shifts.map(({ name, start, end }) => [name, `${spaced(name)}, ${start}–${end}`])];
  const kinds = desk.kinds.map((kind) => [kind, kind]);
  return h("div", { class: "line" },
    field("Shift", select(shifts, desk.shift, (shift) => desk.look({ shift }))),
    kinds.length > 1 && field("Kind of unit", select(kinds, desk.kind, (kind) => desk.look({ kind }))));
}

// A text box has its own undo.
function undoByKey(event) {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target.matches("[type=text], [type=search]")) return;
  event.preventDefault();
  if (key === "y" || event.shiftKey) work.redo();
  else work.undo();
}
