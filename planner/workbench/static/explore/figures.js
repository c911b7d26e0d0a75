// The scenario's figures, beside those of what it is set against.
import { announce, button, errorLine, fill, h, table } from "../dom.js";
import * as words from "../words.js";

const LISTED_AREAS = 5;

// `hasField` says whether an error is shown beside a field of its own.
export function showFigures(headline, details, desk, hasField) {
  const { work, study } = desk;
  for (const node of [headline, details]) node.ariaBusy = String(work.isWaiting);
  if (work.isWaiting) return work.answer || fill(headline, h("progress", { "aria-label": "Replaying" }), h("p", { class: "soft" }, "Replaying the calls"));
  if (!work.answer) {
    const mend = work.past.length ? button(`Undo: ${work.past.at(-1).words}`, work.undo) : button("Try again", () => work.evaluate());
    fill(headline, h("h2", {}, "No figures"), hasField ? h("p", {}, "One of the conditions is not allowed.") : errorLine(work.error), mend);
    return fill(details);
  }
  const { comparison, shown, warnings } = work.answer;
  fill(headline, tiles(comparison, shown, study));
  fill(details,
    work.draftError && errorLine({ message: `This work is not being saved. ${work.draftError.message}` }),
    warnings.map((text) => h("p", { class: "callout" }, text)),
    requirements(comparison, shown),
    areas(comparison, desk),
    h("h2", {}, "By shift"),
    entries("by-shift", comparison.shifts, (entry) => words.spaced(entry.name), (_, index) => shown.shifts[index][1]),
    comparison.zones.length > 0 && [h("h2", {}, "By zone"), entries("by-zone", comparison.zones, (entry) => entry.name)],
    h("p", { class: "soft small" }, "▼ and ▲ mark a change whose interval leaves out zero. ", comparison.intervals,
      comparison.overall.survivors_change != null && ` ${study.survival_caveat}`, ` Log of ${study.period}.`));
  announce(comparison.summary);
}

function tiles({ overall, before, after, kinds, first_arrival: first }, shown, study) {
  const tile = (id, figure, name, ...small) => h("div", { id }, h("b", {}, figure), name, h("small", {}, small));
  const interval = (pair, form) => pair && [h("br"), `95% interval ${words.range(pair, form)}`];
  const [cost, name] = kinds.length ? ["cost_per_week", "cost a week"] : ["unit_hours_per_week", "unit-hours a week"];
  const late = overall.more_late_calls_per_year;
  const goal = study.target ? `Target of ${study.target} in every shift: ` : "The contract: ";
  return h("div", { class: "figures" },
    tile("on-time", shown.on_time[1], `${first ? "by an ambulance " : "on time, "}${study.within}`,
      words.changeOf(overall), ` points from ${shown.on_time[0]}`, interval(overall.change_interval, words.points),
      h("br"), goal, words.verdict(after.verdict)),
    tile("mean", words.meanOf(overall.after), "mean response",
      overall.mean_change_minutes != null && words.seconds(overall.mean_change_minutes), interval(overall.mean_change_interval, (minutes) => words.signed(60 * minutes))),
    tile("cost", words.number(after[cost]), name, words.changeFrom(before[cost], after[cost]),
      kinds.length > 0 && [h("br"), `${words.number(after.unit_hours_per_week)} unit-hours`]),
    tile("late", words.number(Math.abs(late)), `${late < 0 ? "fewer" : "more"} late calls a year`),
    first && tile("first", words.percent(first.overall.after.on_time), "by any unit", words.changeOf(first.overall), interval(first.overall.change_interval, words.points)),
    overall.survivors_change != null && tile("survivors", words.number(overall.after.survivors_per_year, 1), "survivors a year",
      words.signed(overall.survivors_change, 1), interval(overall.survivors_change_interval, (value) => words.signed(value, 1))));
}

function entries(id, list, name, figure = (entry) => words.percent(entry.after.on_time)) {
  const row = (entry, index) => [name(entry), figure(entry, index), words.changeOf(entry), h("span", { class: "soft" }, words.range(entry.change_interval, words.points))];
  return table(["", "On time", "Points", "95% interval"], list.map(row), { id });
}

function requirements(comparison, shown) {
  const row = (each, index) => {
    const form = each.after.measure === "mean_minutes" ? words.seconds : words.points;
    const interval = each.change_interval && h("small", {}, words.range(each.change_interval, form));
    const name = [words.requirementName(each), h("small", {}, each.after.goal)];
    return [name, [words.verdictSign(each.after.verdict), " ", shown.requirements[index][1]], [each.change == null ? "–" : form(each.change), interval]];
  };
  return comparison.requirements.length > 0 && [h("h2", {}, "Requirements"), table(["", "Figure", "Change"], comparison.requirements.map(row), { id: "requirements" })];
}

// They come with the most further late calls first.
function areas(comparison, desk) {
  const changed = desk.areas.filter((area) => Math.abs(area.change) >= 0.0005);
  const losers = changed.filter((area) => area.change < 0).slice(0, LISTED_AREAS);
  const gainers = changed.filter((area) => area.change > 0).reverse().slice(0, LISTED_AREAS);
  const name = (area) => `Near ${desk.study.posts.find((post) => post.id === area.name)?.name || area.name}`;
  const change = () => desk.look({ byAnyKind: anyKind.checked });
  const anyKind = h("input", { type: "checkbox", checked: desk.isByAnyKind, key: "any kind", on: { change } });
  const leftOut = comparison.areas_left_out.length;
  return [
    h("h2", {}, "Who loses and who gains most"),
    comparison.first_arrival && h("label", { class: "small" }, anyKind, " By the first unit of any kind, and not the first ambulance"),
    changed.length ? entries("by-area", [...losers, ...gainers], name) : h("p", { class: "soft" }, comparison.areas.length ? "No area changes." : "No area can be shown."),
    leftOut > 0 && h("p", { class: "soft small" }, `Withheld, so as to point at no home: ${comparison.areas_left_out.join(", ")}.`),
  ];
}
