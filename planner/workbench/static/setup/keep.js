// [calls.keep]: for each column, the values that a row must have.
import { button, field, h, select } from "../dom.js";
import { number } from "../words.js";
import { asList, asTable, idOf } from "./desk.js";
import { refusalAt } from "./fields.js";

const KEEP = ["calls", "keep"];

export function rowsToKeep(desk) {
  const categories = () => desk.columnsOf("calls").filter((column) => column.counts.length > 0);
  const filtered = Object.keys(asTable(desk.written(KEEP)));
  const { mixture } = desk.found;
  const hasProposal = mixture?.kept.length > 0 && !filtered.includes(mixture.header);
  const propose = () => desk.set([...KEEP, desk.found.mixture.header], desk.found.mixture.kept);
  const others = categories().filter(({ header, counts }) => counts.length > 1 && !filtered.includes(header));
  function addFilter({ target }) {
    const header = target.parentNode.querySelector("select").value;
    desk.set([...KEEP, header], categories().find((column) => column.header === header).counts.map(([value]) => value));
  }
  const list = select(others.map(({ header }) => [header, header]), others[0]?.header, () => {}, { key: "filter by", "data-unbound": true });
  return h("fieldset", { class: "whole", key: "keep" }, h("legend", {}, "Rows to keep"),
    !filtered.length && h("p", { class: "small" }, "Every row counts as ambulance work."),
    hasProposal && h("p", { key: "proposal" }, button("Keep only ambulance work", propose, { class: "primary", key: "propose" }), ` by ${mixture.header}; you can then change the list.`),
    filtered.map((header) => filterOn(desk, header)),
    others.length > 0 && h("div", { class: "line end", key: "add" }, field("Filter by a column", list), button("Add the filter", addFilter, { key: "add filter" })),
    [...new Set([mixture?.header, ...others.map(({ header }) => header)])].filter((header) => header && !filtered.includes(header)).map((header) => refusalAt(desk, [...KEEP, header])));
}

function filterOn(desk, header) {
  const key = [...KEEP, header];
  const listed = () => asList(desk.value(key)).map(String);
  const counts = new Map(desk.columnsOf("calls").find((column) => column.header === header)?.counts ?? []);
  // As the reader compares them: in any case, and a last * stands for any ending.
  const takesIn = (entry, value) => (entry.endsWith("*") ? value.toLowerCase().startsWith(entry.slice(0, -1).toLowerCase()) : entry.toLowerCase() === value.toLowerCase());
  const values = [...counts.keys(), ...listed().filter((entry) => ![...counts.keys()].some((value) => takesIn(entry, value)))];

  function toggle(value, isKept) {
    if (isKept) return desk.set(key, [...listed(), value]);
    const spelledOut = listed().flatMap((entry) => (takesIn(entry, value) ? [...counts.keys()].filter((other) => other !== value && takesIn(entry, other)) : [entry]));
    if (spelledOut.length) return desk.set(key, spelledOut);
    desk.refuse(key, "That would leave no row. Tick another value first, or remove the filter.");
  }
  const tick = (value) => {
    const box = h("input", { type: "checkbox", key: idOf([...key, value]), checked: listed().some((entry) => takesIn(entry, value)), on: { change: ({ target }) => toggle(value, target.checked) } });
    return h("label", { key: value }, box, ` ${value} `, counts.has(value) && h("small", {}, number(counts.get(value))));
  };
  return h("div", { key: idOf(key), role: "group", "aria-label": header },
    h("p", {}, h("b", {}, header), " ", button("Remove this filter", () => desk.set(key, null), { class: "link", key: `remove ${idOf(key)}` })),
    h("div", { class: "boxes" }, values.map(tick)), refusalAt(desk, key));
}
