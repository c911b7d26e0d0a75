// Plans and kept scenarios in columns, each set beside the same baseline.
import { call } from "./api.js";
import { button, errorLine, field, fill, h, select, table } from "./dom.js";
import * as words from "./words.js";

const chosen = new Set();
let before = null;
let latest = 0; // a late answer never overwrites a newer one

export async function showSide(node, app) {
  const unsaved = h("div", { id: "unsaved" });
  const [choices, columns] = [h("div", {}), h("div", { class: "scroll", id: "columns", tabindex: 0, role: "region", "aria-label": "The figures" })];
  fill(node, h("div", { class: "sheet wide" }, h("h2", {}, "Side by side"), choices, columns, unsaved));
  let listed;
  try {
    listed = await app.ask("sources");
  } catch (error) {
    return fill(choices, errorLine(error));
  }
  const deleter = ({ id, name }) => {
    const remove = () => call("delete", { source: id }).then(() => showSide(node, app), (error) => fill(columns, errorLine(error)));
    return button("Delete", remove, { class: "quiet", "aria-label": `Delete ${name}`, title: "It is moved to scenarios/.earlier" });
  };
  const drafts = listed.filter((source) => source.kind === "draft").map((draft) => h("li", {}, draft.name, deleter(draft)));
  fill(unsaved, drafts.length > 0 && [h("h3", {}, "Unsaved work"), h("p", { class: "soft" }, "Open it under Explore, and keep it, to compare it here."), h("ul", {}, drafts)]);

  const sources = listed.filter((source) => source.kind !== "draft");
  if (!sources.some((source) => source.id === before)) before = sources[0].id;
  const others = sources.slice(1);
  if (!others.length) return fill(choices, h("p", {}, "There is nothing to compare yet. Keep a scenario under Explore, or make a plan under Reports."));
  if (!others.some((source) => chosen.has(source.id))) others.filter((source) => source.kind === "scenario").slice(0, 4).forEach((source) => chosen.add(source.id));

  const redraw = () => showColumns(columns, app, sources);
  const tick = ({ id, name, kind }) => {
    const change = (event) => (event.target.checked ? chosen.add(id) : chosen.delete(id), redraw());
    return h("li", {}, h("label", {}, h("input", { type: "checkbox", checked: chosen.has(id), on: { change } }), " ", name),
      kind === "scenario" && deleter({ id, name }));
  };
  const baseline = select(words.sourceChoices(sources), before, (id) => ((before = id), redraw()));
  fill(choices, field("Set beside", baseline), h("ul", { class: "ticks", "aria-label": "Plans and scenarios" }, others.map(tick)));
  redraw();
}

async function showColumns(node, app, sources) {
  const mine = ++latest;
  const shown = sources.filter((source) => chosen.has(source.id) && source.id !== before);
  if (!shown.length) return fill(node, h("p", { class: "soft" }, "Tick the plans and scenarios to show."));
  node.ariaBusy = "true";
  if (!node.querySelector("table")) fill(node, h("progress", { "aria-label": "Replaying" }));
  const [answers, faults] = [[], []];
  for (const { id, name } of shown) {
    await app.ask("evaluate-saved", { before, after: id }).then((answer) => answers.push({ name, ...answer }), (error) => faults.push(error));
    if (mine !== latest) return;
  }
  node.ariaBusy = "false";
  const baseline = sources.find((source) => source.id === before).name;
  const warnings = answers.flatMap(({ name, warnings }) => warnings.map((text) => h("li", {}, `${name}: ${text}`)));
  fill(node, faults.map(errorLine), answers.length > 0 && [
    table(["", baseline, ...answers.map(({ name }) => name)], rows(answers, app.study), { class: "columns" }),
    h("p", { class: "soft" }, "▼ and ▲ mark a change in points whose 95% interval leaves out zero. ", answers[0].comparison.intervals),
    warnings.length > 0 && h("ul", { class: "callout" }, warnings),
  ]);
}

// A cell is worked out from an answer and a side, "before" or "after".
// The baseline's are from the answer with the most shifts, since a plan may have only some.
function rows(answers, study) {
  const widest = answers.reduce((most, answer) => (answer.comparison.shifts.length > most.comparison.shifts.length ? answer : most));
  const row = (name, cell) => [name, cell(widest, "before"), ...answers.map((answer) => cell(answer, "after"))];
  const withChange = (figure, entry, side) =>
    side === "before" ? figure : [figure, " ", words.changeOf(entry), h("small", {}, words.range(entry.change_interval, words.points))];
  const ofGroup = (list, name) => ({ comparison }, side) => {
    const entry = comparison[list].find((each) => each.name === name);
    return entry ? withChange(words.percent(entry[side].on_time), entry, side) : "–";
  };
  const at = (side) => (side === "before" ? 0 : 1);
  const ofRequirement = ({ name, zone }) => ({ comparison, shown }, side) => {
    const index = comparison.requirements.findIndex((each) => each.name === name && each.zone === zone);
    return index < 0 ? "–" : [words.verdictSign(comparison.requirements[index][side].verdict), " ", shown.requirements[index][at(side)]];
  };
  const first = widest.comparison;
  const postName = (id) => study.posts.find((post) => post.id === id)?.name || id;
  const changedAreas = new Set(answers.flatMap(({ comparison }) => [...comparison.areas.slice(0, 3), ...comparison.areas.slice(-3)].filter((area) => area.change).map((area) => area.name)));
  return [
    row(`On time, ${study.within}`, ({ comparison, shown }, side) => withChange(h("b", {}, shown.on_time[at(side)]), comparison.overall, side)),
    row("Target", ({ comparison }, side) => words.verdict(comparison[side].verdict)),
    row("Mean response", ({ comparison: { overall } }, side) => [words.meanOf(overall[side]),
      side === "after" && overall.mean_change_interval && h("small", {}, words.range(overall.mean_change_interval, words.seconds))]),
    row("More late calls a year", ({ comparison }, side) => (side === "before" ? "" : words.signed(comparison.overall.more_late_calls_per_year))),
    first.overall.survivors_change != null && row("Survivors a year", ({ comparison }, side) => words.number(comparison.overall[side].survivors_per_year, 1)),
    row("Unit-hours a week", ({ comparison }, side) => words.number(comparison[side].unit_hours_per_week)),
    first.kinds.length > 0 && row("Cost a week", ({ comparison }, side) => words.number(comparison[side].cost_per_week)),
    row("Move-ups", ({ comparison }, side) => comparison[side].policy),
    answers.some(({ comparison }) => comparison.after.adjustments || comparison.before.adjustments) &&
      row("Also changed", ({ comparison }, side) => words.adjustmentsOf(comparison[side].adjustments) || "–"),
    ...first.requirements.map((each) => row(words.requirementName(each), ofRequirement(each))),
    ...first.shifts.map(({ name }) => row(`Shift: ${words.spaced(name)}`, ofGroup("shifts", name))),
    ...first.zones.map(({ name }) => row(`Zone: ${name}`, ofGroup("zones", name))),
    ...[...changedAreas].map((name) => row(`Near ${postName(name)}`, ofGroup("areas", name))),
  ].filter(Boolean);
}
