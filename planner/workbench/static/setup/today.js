// Step 5: today's units, in a grid of posts by shifts. It starts from the study's table, or else from what the log shows.
import { runJob } from "../api.js";
import { button, errorLine, fill, h } from "../dom.js";
import { spaced } from "../words.js";
import { refusalAt, title } from "./fields.js";
import { patch } from "./patch.js";

const TABLE = ["posts", "deployment"];
const SAVING = ["units"]; // in place of a setting's key, for its error
const SOURCES = { units: "These are counted from the units that the log names.", fitted: "These are a guess, fitted so that their replay matches the log." };
const isCount = (text) => /^(\d{0,3}|1000|[-–])$/.test(text.trim());
const countOf = (text) => Number(text) || 0;
const cellId = (shift, stand) => JSON.stringify([shift, stand]);
const asCells = (units) => new Map(Object.entries(units ?? {}).flatMap(([shift, own]) => Object.entries(own).map(([stand, count]) => [cellId(shift, stand), String(count || "")])));

export function todayStep(node, desk) {
  const [top, progress, grid] = [h("div", {}), h("div", {}), h("div", {})];
  fill(node, top, progress, grid);
  let draft = null; // the `cells` as typed, with the `version` and name that the table had when the editing began
  let estimatedFor = null; // the posts and shifts for which the log was last asked
  let isBusy = false;

  // A row for each kind of unit at each post.
  const rows = () => desk.found.posts.flatMap(({ id, name }) => desk.found.kinds.map((kind) => ({ stand: kind ? `${id}:${kind}` : id, label: [id, name !== id && name, kind].filter(Boolean).join(" · ") })));
  const cells = () => draft?.cells ?? asCells(desk.found.today.units);
  const layout = () => JSON.stringify([rows(), desk.found.shifts]);
  const tableNow = () => ({ version: desk.found.today.version, was: desk.written(TABLE) });

  function edit(change) {
    draft ??= { cells: cells(), ...tableNow() };
    change(draft.cells);
    Object.assign(draft, { isTyped: true, isSaved: false });
    desk.draw();
  }

  async function estimate({ isAsked }) {
    [isBusy, estimatedFor] = [true, layout()];
    const before = JSON.stringify([...cells()]);
    draw();
    const answer = await runJob(progress, "Estimating today's units from the log", "setup/estimate", {}).catch((error) => error);
    isBusy = false;
    const say = (text) => fill(progress, h("p", { role: "status" }, text));
    if (answer instanceof Error) fill(progress, errorLine(answer));
    else if (!answer) say("Cancelled.");
    else if (!answer.units) say("The log does not show where today's units are. Fill them in, or go on without them.");
    else if (estimatedFor !== layout() || JSON.stringify([...cells()]) !== before) say("The grid has changed meanwhile, so the log's estimate was not put in.");
    else {
      draft = { cells: asCells(answer.units), ...tableNow(), isTyped: isAsked };
      fill(progress, h("p", { class: "callout", role: "status" }, SOURCES[answer.source], " Correct them before you save: a saved table is taken as fact."));
    }
    desk.draw();
  }

  async function save() {
    const [sent, typed] = [draft, JSON.stringify([...draft.cells])];
    const textAt = (shift, stand) => sent.cells.get(cellId(shift, stand)) ?? "";
    for (const shift of desk.found.shifts) {
      const wrong = rows().find(({ stand }) => !isCount(textAt(shift, stand)));
      if (wrong) return desk.refuse(SAVING, `${wrong.label}, ${spaced(shift)}: '${textAt(shift, wrong.stand)}' is not a number of units. Give a whole number from 0 to 1,000.`);
    }
    const staffed = (shift) => Object.fromEntries(rows().map(({ stand }) => [stand, countOf(textAt(shift, stand))]).filter(([, count]) => count));
    const units = Object.fromEntries(desk.found.shifts.map((shift) => [shift, staffed(shift)]));
    isBusy = true;
    const isSaved = await desk.write(SAVING, () => runJob(progress, "Saving", "setup/units", { units, version: sent.version, was: sent.was }));
    isBusy = false;
    sent.was = desk.written(TABLE);
    // The grid keeps what was sent until the table has been read back.
    sent.isSaved = isSaved && typed === JSON.stringify([...sent.cells]);
    desk.draw();
  }

  function discard() {
    draft = null;
    fill(progress);
    desk.forgetError(SAVING);
  }

  // Column 0 stands for all shifts.
  function put(typed, row, column, text) {
    const shifts = column === 0 ? desk.found.shifts : desk.found.shifts.slice(column - 1, column);
    if (rows()[row]) shifts.forEach((shift) => typed.set(cellId(shift, rows()[row].stand), text));
  }

  // A block that is copied from a spreadsheet fills the cells below and to the right.
  function paste(event, row, column) {
    const block = event.clipboardData.getData("text").replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
    if (block.flat().length < 2) return;
    event.preventDefault();
    const first = block[0].length > 1 ? Math.max(column, 1) : column;
    edit((typed) => block.forEach((line, down) => line.forEach((text, across) => put(typed, row + down, first + across, text.trim()))));
  }

  function stepThrough(event, row, column) {
    const down = { ArrowDown: 1, Enter: 1, ArrowUp: -1 }[event.key];
    const next = down && grid.querySelector(`[data-key="cell ${row + down} ${column}"]`);
    if (!next) return;
    event.preventDefault();
    next.focus();
  }

  function cell(row, column, value, label, placeholder) {
    const on = {
      input: ({ target }) => edit((typed) => put(typed, row, column, target.value)),
      paste: (event) => paste(event, row, column),
      keydown: (event) => stepThrough(event, row, column),
      focus: ({ target }) => target.select(),
    };
    return h("td", {}, h("input", { key: `cell ${row} ${column}`, value, placeholder, inputmode: "numeric", autocomplete: "off", "aria-label": label, "aria-invalid": String(!isCount(value)), on }));
  }

  function table() {
    const [{ shifts }, typed, stands] = [desk.found, cells(), rows()];
    const textsOf = (stand) => shifts.map((shift) => typed.get(cellId(shift, stand)) ?? "");
    const line = ({ stand, label }, row) => {
      const texts = textsOf(stand);
      const isEven = new Set(texts).size === 1;
      return h("tr", {}, h("th", { scope: "row" }, label), cell(row, 0, isEven ? texts[0] : "", `${label}, all shifts`, isEven ? "" : "varies"),
        shifts.map((shift, place) => cell(row, place + 1, texts[place], `${label}, ${spaced(shift)}`)));
    };
    const total = (shift) => stands.reduce((sum, { stand }) => sum + countOf(typed.get(cellId(shift, stand))), 0);
    return h("div", { class: "grid", key: "grid" }, h("table", { id: "units" },
      h("thead", {}, h("tr", {}, ["Post", "All shifts", ...shifts.map(spaced)].map((text) => h("th", { scope: "col" }, text)))),
      h("tbody", {}, stands.map(line)),
      h("tfoot", {}, h("tr", {}, h("th", { scope: "row" }, "Units"), h("td", {}), shifts.map((shift) => h("td", {}, String(total(shift))))))));
  }

  function draw() {
    desk.unsaved.today = Boolean(draft?.isTyped && !draft.isSaved);
    if (node.hidden) return;
    const heading = title("Today's units", "The model is checked against the log with these, and plans are set beside them. You can paste a block from a spreadsheet.");
    if (!desk.found?.posts.length || desk.found.inputs.posts.error) {
      patch(grid);
      return patch(top, heading, h("p", {}, "The grid appears once the stations can be read."));
    }
    const isSettled = !desk.isStale && !isBusy;
    const isOutdated = draft && !draft.isTyped && (estimatedFor !== layout() || desk.found.today.units);
    if (isSettled && (draft?.isSaved || isOutdated)) draft = null;
    const { error } = desk.found.inputs.deployment;
    const canEstimate = desk.errors.every(({ input }) => input === "deployment");
    if (isSettled && canEstimate && !draft && !desk.found.today.units && estimatedFor !== layout()) return estimate({ isAsked: false });
    const isUnsaved = Boolean(draft) && !draft.isSaved;
    const state = isUnsaved ? "Not saved yet." : desk.written(TABLE) && !error && `Saved as ${desk.written(TABLE)}.`;
    patch(top, heading, error && !desk.isStale && errorLine(error),
      h("p", { class: "line wrap", key: "actions" },
        button("Save today's units", save, { class: "primary", key: "save", off: !isUnsaved || isBusy }),
        button("Fill in from the log", () => estimate({ isAsked: true }), { key: "estimate", off: !isSettled }),
        isUnsaved && button("Discard", discard, { key: "discard" }),
        h("span", { class: "soft", role: "status", id: "units-state" }, state)),
      refusalAt(desk, SAVING));
    patch(grid, table());
  }
  return draw;
}
