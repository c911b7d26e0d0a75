// Step 2: each chosen column, with a few values, its evidence and its runners-up. The doubtful ones come first.
import { button, errorLine, h } from "../dom.js";
import { asTable, idOf } from "./desk.js";
import { listSetting, title } from "./fields.js";
import { INPUTS, ROLES, isColumnKey, roleOf } from "./names.js";
import { patch } from "./patch.js";

const ALWAYS_SHOWN = { calls: ["received", "dispatched", "en_route", "on_scene", "cleared"], posts: ["id"], hospitals: ["id"] };
const POSITIONS = ["lon", "lat", "location"];
const OTHER_POSITION = { lon: ["location"], lat: ["location"], location: ["lon", "lat"] }; // a position has one form or the other
const BASES = { given: "Set by you", name: "Known name", words: "Guessed", values: "Guessed" };

// A log of several files has a choice for each file whose headers differ.
const choicesAt = (desk, key) => desk.found?.inputs[key[0]].choices.filter((choice) => choice.key === key.at(-1)) ?? [];

const isAmong = (keys, key) => keys.some((other) => idOf(other) === idOf(key));

// Above 0 for a column that is worth a look: one that an error names, then one in question, then by what hangs on it.
function doubtAbout(desk, key) {
  if (isAmong(desk.found.inputs[key[0]].error?.keys ?? [], key)) return 3;
  return Math.max(0, ...choicesAt(desk, key).map(({ question, is_weighty, stake }) => (question ? 1 + stake : is_weighty ? stake : 0)));
}

function isInUse(desk, key) {
  const isNeeded = ALWAYS_SHOWN[key[0]]?.includes(key.at(-1)) || (!desk.found.inputs[key[0]].choices.length && POSITIONS.includes(key.at(-1)));
  return isNeeded || choicesAt(desk, key).length > 0 || desk.value(key) !== null;
}

export function columnsStep(node, desk) {
  // A row that is answered keeps its place until the user leaves the step, so that it does not jump away.
  const [doubtful, unused] = [[], []];
  let sortedFor = null;

  function sortRows(keys) {
    const layout = JSON.stringify([keys, Object.values(desk.found.inputs).map(({ choices }) => choices.length > 0)]);
    if (node.hidden) doubtful.length = 0;
    if (node.hidden || layout !== sortedFor) unused.splice(0, Infinity, ...keys.filter((key) => !isInUse(desk, key)));
    sortedFor = layout;
    const fresh = keys.filter((key) => doubtAbout(desk, key) > 0 && !isAmong(doubtful, key));
    doubtful.push(...fresh.sort((one, other) => doubtAbout(desk, other) - doubtAbout(desk, one)));
  }

  function section(input) {
    const { column_keys: keys, error } = desk.found.inputs[input];
    const settled = keys.filter((key) => !isAmong(doubtful, key));
    const isSpare = (key) => isAmong(unused, key) && (desk.value(key) !== null || !isInUse(desk, key));
    const rows = (some) => some.map((key) => columnRow(desk, key));
    const spare = settled.filter(isSpare);
    return h("section", { key: input, "aria-label": `Columns: ${INPUTS[input]}` },
      h("h3", {}, INPUTS[input]), error && !error.keys.some(isColumnKey) && errorLine(error), rows(settled.filter((key) => !isSpare(key))),
      spare.length > 0 && h("details", { key: "unused" }, h("summary", {}, `Not found: ${spare.length} more that could be used`), rows(spare)),
      afresh(desk, input));
  }

  return () => {
    const heading = title("Columns", "Check these against the map and the timeline. Each column's values are drawn on their own, and not from one row.");
    if (!desk.found) return patch(node, heading, h("p", {}, "They appear once the files are read."));
    const inputs = Object.keys(ROLES).filter((input) => desk.columnsOf(input).length || desk.found.inputs[input].error);
    sortRows(inputs.flatMap((input) => desk.found.inputs[input].column_keys));
    const first = h("section", { key: "doubtful", id: "doubtful" }, h("h3", {}, "Check these first"), doubtful.map((key) => columnRow(desk, key, true)));
    patch(node, heading, doubtful.length > 0 && first, inputs.map(section));
  };
}

// The list alone, for where a question is asked.
export function columnList(desk, key, withInput = true) {
  const found = [...new Set(choicesAt(desk, key).filter((choice) => choice.basis !== "given").map((choice) => choice.column || "none"))];
  const isAutomatic = desk.value(key) === null && desk.found.inputs[key[0]].choices.length > 0;
  const automatic = isAutomatic && !desk.isStale ? `${found.join(", ") || "none"} (auto)` : "Automatic";
  const choices = [[null, automatic], ["", "None"], ...desk.columnsOf(key[0]).map(({ header }) => [header, header])];
  const label = withInput ? `${INPUTS[key[0]]}: ${roleOf(key)}` : roleOf(key);
  return listSetting(desk, key, label, choices, { also: (column) => displaced(desk, key, column) });
}

function displaced(desk, key, column) {
  const others = (column && OTHER_POSITION[key.at(-1)]) || [];
  return others.map((role) => [key[0], "columns", role]).filter(desk.written).map((other) => [other, null]);
}

function valuesOf(desk, input, header) {
  const sample = desk.columnsOf(input).find((column) => column.header === header);
  return sample && h("span", { class: "values" }, sample.values.length ? sample.values.map((value) => h("code", {}, value)) : "It is empty.");
}

function columnRow(desk, key, isDoubtful = false) {
  const choices = choicesAt(desk, key);
  const { error } = desk.found.inputs[key[0]];
  const isBlamed = error && idOf(error.keys.find(isColumnKey)) === idOf(key);
  return h("div", { class: "column", key: `row ${idOf(key)}` },
    columnList(desk, key, isDoubtful),
    h("div", { class: "why" },
      isBlamed && errorLine(error),
      choices.length ? choices.map((choice) => evidence(desk, key, choice, isDoubtful, choices.length > 1)) : valuesOf(desk, key[0], desk.value(key))));
}

function evidence(desk, key, choice, isDoubtful, withFile) {
  const use = (column, text) =>
    button(text, () => desk.set(key, column, { also: displaced(desk, key, column) }), { key: `use ${idOf([...key, column])}`, "aria-label": `${text}: ${column || "none"} for ${roleOf(key)}` });
  const runnerUp = ({ column, evidence }) =>
    h("li", { key: column }, h("div", {}, h("b", {}, column || "None"), " ", evidence.join(" "), valuesOf(desk, key[0], column)), use(column, "Use"));
  const rivals = choice.runners_up.length > 0 && h("ul", { class: "rivals" }, choice.runners_up.map(runnerUp));
  return h("div", { key: choice.file },
    withFile && h("small", {}, `In ${choice.file}: ${choice.column || "none"}`),
    valuesOf(desk, key[0], choice.column),
    choice.question && h("p", { class: "callout" }, choice.question, " ", use(choice.column, "Confirm")),
    h("p", { class: "small soft", key: "evidence" }, choice.column && h("b", {}, `${BASES[choice.basis]}. `), choice.evidence.join(" "), isDoubtful && ` ${choice.if_wrong}`),
    rivals && h("details", { open: isDoubtful }, h("summary", { class: "small" }, `Runners-up: ${choice.runners_up.map(({ column }) => column || "none").join(", ")}`), rivals));
}

// After a file is replaced by one with other headers, every name that was set is wrong.
function afresh(desk, input) {
  const table = [input, "columns"];
  const named = () => Object.keys(asTable(desk.written(table))).map((role) => [...table, role]);
  const forget = () => desk.setAll(named().map((key) => ({ key, value: null })));
  return named().length > 1 && h("p", { key: "afresh" }, button(`Recognise all columns of the ${INPUTS[input].toLowerCase()} afresh`, forget, { key: `afresh ${input}` }));
}
