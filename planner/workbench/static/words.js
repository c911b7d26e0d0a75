// Figures as text, worded as on the finished pages.
import { h } from "./dom.js";

export function number(value, decimals = 0) {
  const format = { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative" };
  return value == null ? "–" : value.toLocaleString("en", format).replace("-", "−");
}

export const signed = (value, decimals = 0) => (Number(value.toFixed(decimals)) > 0 ? "+" : "") + number(value, decimals);
export const percent = (share, decimals = 1) => `${number(100 * share, decimals)}%`;
export const points = (share) => signed(100 * share, 1);
export const range = ([low, high], form) => `${form(low)} to ${form(high)}`;
export const changeFrom = (before, after) => (Math.round(after - before) ? `${signed(after - before)} from ${number(before)}` : "as before");
export const seconds = (minutes) => `${signed(60 * minutes)} s`;
export const spaced = (name) => name.replaceAll("_", " ");

export function clock(minutes) {
  const whole = Math.round(60 * minutes);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

export const meanOf = (figures) => (figures.mean_minutes != null ? clock(figures.mean_minutes) : figures.withheld ? "withheld" : "–");

// Whether the interval of a change in the share on time leaves out zero.
export const outcomeOf = ([low, high]) => (low > 0 ? "gains" : high < 0 ? "loses" : "unclear");

export function changeOf(entry) {
  const outcome = outcomeOf(entry.change_interval);
  return h("b", { class: outcome }, { gains: "▲ ", loses: "▼ ", unclear: "" }[outcome], points(entry.change));
}

const VERDICTS = { met: "✓ Met", close: "≈ Too close to call", missed: "✕ Missed" };
export const verdict = (kind) => h("span", { class: `verdict ${kind}` }, VERDICTS[kind]);
export const verdictSign = (kind) => h("span", { class: kind, role: "img", "aria-label": VERDICTS[kind].slice(2) }, VERDICTS[kind][0]);
export const requirementName = ({ name, zone }) => (zone && !name.includes(zone) ? `${name} (${zone})` : name);

export function adjustmentsOf({ demand_percent, delay_minutes, busy_minutes } = {}) {
  const phrases = [
    demand_percent && `demand ${signed(demand_percent)}%`,
    delay_minutes && `delay ${signed(delay_minutes, 1)} min`,
    busy_minutes && `time at hospital ${signed(busy_minutes)} min`,
  ];
  return phrases.filter(Boolean).join(", ");
}

// The choices of a list of sources.
export function sourceChoices(sources, kinds = ["start", "plan", "scenario", "draft"]) {
  const headings = { start: "Start", plan: "Plans", scenario: "Kept scenarios", draft: "Unsaved work" };
  return kinds.map((kind) => [headings[kind], sources.filter((each) => each.kind === kind).map((each) => [each.id, each.name])]);
}
