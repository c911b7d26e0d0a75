// The shifts: periods of the day, crossed with groups of days. They are saved together, since halfway through an edit they overlap.
import { button, field, h } from "../dom.js";
import { spaced } from "../words.js";
import { asList, asTable } from "./desk.js";
import { refusalAt } from "./fields.js";
import { counted } from "./names.js";

const [HOURS, GROUPS] = [["shifts", "hours"], ["shifts", "days"]];
const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const USUAL_PERIODS = {
  "All day": { all_day: "00:00-24:00" },
  "Day and night": { day: "07:00-19:00", night: "19:00-07:00" },
  "Three of 8 hours": { early: "06:00-14:00", late: "14:00-22:00", night: "22:00-06:00" },
};
const USUAL_GROUPS = {
  "All days alike": {},
  "Weekdays and weekend": { weekday: DAYS.slice(0, 5), weekend: DAYS.slice(5) },
  "Each day by itself": Object.fromEntries(DAYS.map((day) => [day, [day]])),
};

const asPeriods = (hours) => Object.entries(hours).map(([name, period]) => ({ name, from: String(period).split(/[-–]/)[0].trim(), to: String(period).split(/[-–]/)[1]?.trim() ?? "" }));
const asGroups = (groups) => Object.entries(groups).map(([name, days]) => ({ name, days: asList(days).map((day) => String(day).toLowerCase().slice(0, 3)) }));

// Gives the function that draws it.
export function shiftEditor(desk) {
  let draft = null; // with `was`, the file's hours when the editing began

  const saved = () => ({
    periods: asPeriods(asTable(desk.written(HOURS) ?? desk.settings.in_force.shifts.hours)),
    groups: asGroups(asTable(desk.written(GROUPS))),
  });

  function edit(change) {
    draft ??= { ...saved(), was: { hours: desk.written(HOURS), days: desk.written(GROUPS) } };
    change(draft);
    desk.draw();
  }

  async function save() {
    const sent = draft;
    const names = (rows) => rows.map(({ name }) => name.trim());
    const isFaulty = (rows) => names(rows).includes("") || new Set(names(rows)).size < rows.length;
    if (isFaulty(sent.periods) || isFaulty(sent.groups)) return desk.refuse(HOURS, "Give each period, and each group of days, a name of its own.");
    const hours = Object.fromEntries(sent.periods.map(({ name, from, to }) => [name.trim(), `${from.trim()}-${to.trim()}`]));
    const days = sent.groups.length ? Object.fromEntries(sent.groups.map(({ name, days }) => [name.trim(), days])) : null;
    const isSaved = await desk.setAll([{ key: HOURS, value: hours, was: sent.was.hours }, { key: GROUPS, value: days, was: sent.was.days }]);
    if (isSaved) draft = null;
    else sent.was = { hours: desk.written(HOURS), days: desk.written(GROUPS) }; // they have been told of any change
    desk.draw();
  }

  function drop() {
    draft = null;
    desk.forgetError(HOURS);
  }

  const text = (list, place, part, label, attributes = {}) => {
    const input = ({ target }) => edit((rows) => (rows[list][place][part] = target.value));
    return field(label, h("input", { key: `${list} ${place} ${part}`, value: (draft ?? saved())[list][place][part], autocomplete: "off", on: { input }, ...attributes }));
  };
  const remove = (list, place, name, off = false) =>
    button("Remove", () => edit((rows) => rows[list].splice(place, 1)), { class: "quiet", off, key: `remove ${list} ${place}`, "aria-label": `Remove ${name}` });
  const presets = (list, usual, asRows) => Object.entries(usual).map(([name, table]) => button(name, () => edit((rows) => (rows[list] = asRows(table))), { key: name }));

  const periodRow = ({ name }, place, all) =>
    h("div", { class: "line end", role: "group", "aria-label": `Period ${place + 1}` },
      text("periods", place, "name", "Name"), text("periods", place, "from", "From", { placeholder: "07:00" }), text("periods", place, "to", "To", { placeholder: "19:00" }),
      remove("periods", place, name, all.length === 1));

  function groupRow({ name, days }, place) {
    const toggle = (day, isIn) => edit(({ groups }) => (groups[place].days = DAYS.filter((other) => (other === day ? isIn : groups[place].days.includes(other)))));
    const tick = (day) => h("label", {}, h("input", { type: "checkbox", key: `day ${place} ${day}`, checked: days.includes(day), on: { change: ({ target }) => toggle(day, target.checked) } }), ` ${day}`);
    return h("div", { class: "line end", role: "group", "aria-label": `Group of days ${place + 1}` }, text("groups", place, "name", "Name"), h("div", { class: "days" }, DAYS.map(tick)), remove("groups", place, name));
  }

  return () => {
    desk.unsaved.standard = draft !== null;
    const { periods, groups } = draft ?? saved();
    const addPeriod = () => edit((rows) => rows.periods.push({ name: "", from: rows.periods.at(-1)?.to ?? "", to: "" }));
    const addGroup = () => edit((rows) => rows.groups.push({ name: "", days: [] }));
    const shifts = desk.found?.shifts ?? [];
    const state = draft ? "Not saved yet." : shifts.length > 0 && !desk.isStale && `${counted(shifts.length, "shift")}: ${shifts.slice(0, 10).map(spaced).join(", ")}${shifts.length > 10 ? "…" : ""}`;
    return h("section", { key: "shifts", id: "shifts" },
      h("h3", {}, "Periods of the day"), h("div", { class: "presets" }, presets("periods", USUAL_PERIODS, asPeriods)),
      h("div", { key: "periods" }, periods.map(periodRow)), button("Add a period", addPeriod, { class: "quiet", key: "add period" }),
      h("h3", {}, "Groups of days"), h("div", { class: "presets" }, presets("groups", USUAL_GROUPS, asGroups)),
      h("div", { key: "groups" }, groups.map(groupRow)), button("Add a group", addGroup, { class: "quiet", key: "add group" }),
      refusalAt(desk, HOURS),
      h("p", { class: "line", key: "save" }, button("Save the shifts", save, { class: "primary", off: !draft, key: "save shifts" }), draft && button("Discard", drop, { key: "discard" }), h("span", { class: "soft", role: "status" }, state)));
  };
}
