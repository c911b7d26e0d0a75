// The stages of the median call, and the calls by hour of the day. A wrong column of times, or a wrong clock, shows here.
import { fill, h } from "../dom.js";
import { clock, percent } from "../words.js";
import { ROLES } from "./names.js";

export function drawTimeline(node, { found }) {
  const outline = found?.outline;
  if (!outline) return fill(node, found && h("p", { class: "soft" }, "The stages of a call appear here once its times can be read."));
  const columnOf = (key) => found.inputs.calls.choices.find((choice) => choice.key === key)?.column;
  const longest = Math.max(...outline.stages.map((stage) => stage.median_minutes ?? 0)) || 1;
  // By the square root, or the first minutes would vanish beside an hour on task.
  const along = (minutes) => 100 * Math.sqrt(Math.max(minutes, 0) / longest);
  let reached = 0;

  function row({ key, share, median_minutes: minutes }) {
    const bar = h("i", {});
    if (minutes !== null) {
      Object.assign(bar.style, { left: `${along(Math.min(reached, minutes))}%`, right: `${100 - along(minutes)}%` });
      reached = minutes;
    }
    const source = columnOf(key) || (share > 0 ? "from a duration" : "no column");
    return h("tr", { class: minutes === null ? "soft" : null },
      h("th", { scope: "row" }, ROLES.calls[key], " ", h("small", {}, source)), h("td", { class: "track" }, minutes !== null && bar),
      h("td", {}, minutes === null ? "–" : clock(minutes)), h("td", {}, percent(share, 0)));
  }
  const headings = ["Stage", "The median call", "min:s", "Known"].map((text) => h("th", { scope: "col" }, text));
  fill(node, h("table", { id: "timeline" }, h("thead", {}, h("tr", {}, headings)), h("tbody", {}, outline.stages.map(row))), byHour(outline.calls_by_hour));
}

function byHour(calls) {
  const most = Math.max(...calls);
  const bar = (count) => {
    const node = h("i", {});
    node.style.height = `${(100 * count) / most}%`;
    return node;
  };
  return h("div", { class: "hours small" }, h("span", { class: "soft" }, `Calls by hour, 0 to 23. The most come at ${calls.indexOf(most)}:00.`), h("div", { "aria-hidden": "true" }, calls.map(bar)));
}
