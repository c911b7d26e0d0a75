// The control for each setting that a reader may ask about.
import { button, h } from "../dom.js";
import { number } from "../words.js";
import { columnList } from "./columns.js";
import { asList, asTable, idOf } from "./desk.js";
import { listSetting, readNumber, refusalAt, textSetting } from "./fields.js";
import { rowsToKeep } from "./keep.js";
import { INPUTS, counted, isColumnKey, roleOf } from "./names.js";

const ENCODINGS = [
  [null, "Automatic"], ["utf-8", "UTF-8"], ["cp1252", "Western European (1252)"], ["cp1250", "Central European (1250)"],
  ["cp1251", "Cyrillic (1251)"], ["cp1253", "Greek (1253)"], ["cp1254", "Turkish (1254)"], ["cp1255", "Hebrew (1255)"],
  ["cp1256", "Arabic (1256)"], ["cp1257", "Baltic (1257)"], ["cp874", "Thai (874)"], ["cp932", "Japanese (932)"],
  ["gb18030", "Simplified Chinese"], ["cp950", "Traditional Chinese (950)"], ["cp949", "Korean (949)"], ["cp850", "DOS (850)"], ["mac_roman", "Mac Roman"],
];
const TIME_UNITS = ["milliseconds", "seconds", "minutes", "hours", "days"];

// By the last part of the key. Each takes the desk, the key, and a function that puts the input's name before a label.
const CONTROLS = {
  name: (desk, key) => textSetting(desk, key, "The study's name"),
  timezone: (desk, key) => textSetting(desk, key, "Time zone", { list: "time-zones", hint: `Makes durations right when the clocks change. This computer's is ${Intl.DateTimeFormat().resolvedOptions().timeZone}.` }),
  sheet: (desk, key, of) => sheetList(desk, key, of("Sheet or layer")),
  layer: (desk, key, of) => sheetList(desk, key, of("Layer")),
  encoding: (desk, key, of) => listSetting(desk, key, of("Encoding"), ENCODINGS),
  crs: coordinateSystem,
  day_first: (desk, key) => listSetting(desk, key, "Order of day and month", [[null, "As the dates show"], [true, "Day first: 01/02 is 1 February"], [false, "Month first: 01/02 is 2 January"]]),
  ignore_offsets: (desk, key) => listSetting(desk, key, "Times that are labelled UTC", [[null, "Are UTC"], [true, "Are really local"]]),
  as_of: (desk, key, of) => textSetting(desk, key, of("In service on"), { placeholder: "today, or 2024-03-01" }),
  speed_unit: (desk, key) => listSetting(desk, key, "Unit of the speed limits", [[null, "Automatic"], ["mph", "Miles an hour"], ["kph", "Kilometres an hour"]]),
  winter_roads: (desk, key) => listSetting(desk, key, "Ice and winter roads", [[null, "Are left out"], [true, "Are used"]]),
  keep: (desk, key) => (key[0] === "calls" ? rowsToKeep(desk) : listSetting(desk, key, "Hospitals that seem to have no emergency room", [[null, "Are left out"], [true, "Are used"]])),
  speeds_kph: roadSpeeds,
  priority_order: priorityOrder,
  measured_in: durationUnits,
};

// It gives nothing where there is nothing to choose.
export function answerFor(desk, key) {
  return isColumnKey(key) ? columnList(desk, key) : CONTROLS[key[1]]?.(desk, key, (label) => `${INPUTS[key[0]]}: ${label}`);
}

export const timeZones = () => h("datalist", { id: "time-zones" }, Intl.supportedValuesOf("timeZone").map((zone) => h("option", { value: zone })));

function sheetList(desk, key, label) {
  const sheets = desk.parts[key[0]]?.sheets ?? [];
  return (sheets.length > 1 || desk.value(key) !== null) && listSetting(desk, key, label, [[null, "Automatic"], ...sheets.map((name) => [name, name])]);
}

function coordinateSystem(desk, key, of) {
  const read = (text) => (/^\d+$/.test(text) ? `EPSG:${text}` : text.toUpperCase().replaceAll(" ", ""));
  const offer = ({ code, name, metres }) =>
    h("li", { key: code }, h("div", {}, h("b", {}, name), ` puts them about ${number(metres)} m from a road.`), button(`Use ${code}`, () => desk.set(key, code), { key: `use ${idOf([...key, code])}` }));
  const { projections } = desk.found.inputs[key[0]];
  return [
    textSetting(desk, key, of("Coordinate system"), { read, placeholder: "such as EPSG:2284", hint: "For positions that are not degrees. ArcGIS calls the number WKID." }),
    projections.length > 0 && h("ul", { class: "rivals whole", key: `fitting ${key[0]}` }, projections.map(offer)),
  ];
}

// For each class that the file sets, and each that the reader asks about.
function roadSpeeds(desk, key) {
  const classes = new Set([...Object.keys(asTable(desk.written(key))), ...desk.found.unknown_road_classes]);
  const options = { read: readNumber, inputmode: "decimal", placeholder: "0 closes it" };
  return [...classes].sort().map((name) => textSetting(desk, [...key, name], `Speed on class ${name}, in km/h`, options));
}

function durationUnits(desk, key) {
  const durations = desk.found.inputs.calls.choices.filter((choice) => choice.key.endsWith("_time") && choice.column);
  const choices = [[null, "Automatic"], ...TIME_UNITS.map((unit) => [unit, unit])];
  return [...new Set(durations.map((choice) => choice.key))].map((role) => listSetting(desk, [...key, role], `${roleOf(["calls", role])} is in`, choices));
}

function priorityOrder(desk, key) {
  const logged = () => new Map(desk.found.outline?.priorities ?? []);
  const order = () => [...new Set([...asList(desk.value(key)).map(String), ...logged().keys()])];
  if (order().length < 2) return null;
  function move(name, places) {
    const moved = order().filter((other) => other !== name);
    moved.splice(order().indexOf(name) + places, 0, name);
    desk.set(key, moved);
  }
  const row = (name, place, all) =>
    h("li", { key: name }, h("span", {}, h("b", {}, name), " ", h("small", {}, counted(logged().get(name) ?? 0, "call"))),
      button("↑", () => move(name, -1), { key: `up ${name}`, off: place === 0, "aria-label": `Make priority ${name} more urgent` }),
      button("↓", () => move(name, 1), { key: `down ${name}`, off: place === all.length - 1, "aria-label": `Make priority ${name} less urgent` }));
  const isSet = desk.value(key) !== null;
  return h("fieldset", { class: "whole", key: "priorities" }, h("legend", {}, "Priorities, the most urgent first"),
    h("ol", { class: "order" }, order().map(row)),
    h("p", { class: "small" }, isSet ? "Waiting calls are served in this order. " : "No order is set, so waiting calls are served in turn. ",
      button(isSet ? "Serve them in turn" : "Use this order", () => desk.set(key, desk.value(key) === null ? order() : null), { key: "use order" })),
    refusalAt(desk, key));
}
