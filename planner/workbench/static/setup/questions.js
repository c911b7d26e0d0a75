// Step 3: what the readers could not settle, each with the settings that answer it; and then every other such setting.
import { errorLine, h } from "../dom.js";
import { number, spaced } from "../words.js";
import { answerFor, timeZones } from "./answers.js";
import { idOf } from "./desk.js";
import { title } from "./fields.js";
import { INPUTS } from "./names.js";
import { patch } from "./patch.js";

const OF_PLACES = ["sheet", "encoding", "crs", "as_of"];
const SETTINGS = {
  study: ["name", "timezone"],
  calls: ["sheet", "encoding", "crs", "day_first", "ignore_offsets", "measured_in", "priority_order", "keep"],
  posts: OF_PLACES,
  hospitals: [...OF_PLACES, "keep"],
  roads: ["layer", "crs", "speed_unit", "as_of", "winter_roads", "speeds_kph"],
};

export function questionsStep(node, desk) {
  const body = h("div", {});
  node.append(body, timeZones());
  // A question that is answered keeps its place until the user leaves the step, so that the answer can still be changed.
  const asked = new Map();

  return () => {
    const heading = title("Questions", "An error stops the study. A warning does not, but may change its figures.");
    if (!desk.found) return patch(body, heading, h("p", {}, "They appear once the files are read."));
    if (node.hidden) asked.clear();
    const open = openQuestions(desk);
    for (const [id, question] of asked) if (!open.has(id) && !question.keys.length) asked.delete(id);
    for (const [id, question] of open) asked.set(id, question);

    const placed = new Set(); // a setting has one control, beside the first question that names it
    const controls = (keys) => h("div", { class: "settings" }, keys.filter((key) => !placed.has(idOf(key)) && placed.add(idOf(key))).map((key) => answerFor(desk, key)));
    const card = ([id, { input, keys, message, text }]) =>
      h("section", { class: "card question", key: id }, h("h3", {}, INPUTS[input]),
        !open.has(id) ? h("p", { class: "met" }, "✓ Answered") : message ? errorLine({ message }) : h("p", {}, text), controls(keys));
    const cards = [...asked].map(card);
    const remarks = desk.notes("warning").filter((note) => !note.keys.length);
    const others = remarks.length > 0 && h("ul", { class: "callout", key: "remarks", "aria-label": "Other warnings" }, remarks.map((note) => h("li", {}, h("b", {}, `${INPUTS[note.input]}: `), note.text)));
    const group = ([section, names]) =>
      (section !== "hospitals" || desk.written(["hospitals"])) && h("section", { key: section }, h("h3", {}, INPUTS[section] ?? "The study"), controls(names.map((name) => [section, name])));
    patch(body, heading, h("div", { key: "open", id: "questions" }, cards.length ? cards : h("p", { class: "met" }, "✓ The readers have no questions.")), others, Object.entries(SETTINGS).map(group), account(desk));
  };
}

// By an id that outlasts a change of wording. The errors, and then the warnings that a setting can answer.
function openQuestions(desk) {
  const warnings = desk.notes("warning").filter((note) => note.keys.length > 0);
  const questions = new Map();
  for (const question of [...desk.errors, ...warnings]) {
    const byKey = question.keys.length > 0 && idOf([question.input, question.keys[0]]);
    questions.set(byKey && !questions.has(byKey) ? byKey : question.message ?? question.text, question);
  }
  return questions;
}

// What `planner check` prints.
function account(desk) {
  const list = (kind) => h("ul", {}, desk.notes(kind).map((note) => h("li", {}, note.text)));
  const counts = Object.entries(desk.found.counts ?? {}).filter(([, count]) => count > 0);
  return h("details", { key: "account", class: "account" }, h("summary", {}, "What was read, set aside and assumed"),
    h("table", {}, h("tbody", {}, counts.map(([reason, count]) => h("tr", {}, h("th", { scope: "row" }, spaced(reason)), h("td", {}, number(count)))))),
    h("h3", {}, "Assumed"), list("assumed"), h("h3", {}, "Read"), list("read"), list("measured"));
}
