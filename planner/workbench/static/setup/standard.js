// Step 4: the standard, and the shifts.
import { h } from "../dom.js";
import { asTable } from "./desk.js";
import { listSetting, readNumber, textSetting, title } from "./fields.js";
import { patch } from "./patch.js";
import { shiftEditor } from "./shifts.js";

const CLOCKS = [[null, "When the call is received"], ["dispatched", "When a unit is dispatched"], ["en_route", "When its wheels roll"]];
const asPercent = (share) => (typeof share === "number" ? String(Number((100 * share).toFixed(6))) : String(share));

function readPercent(text) {
  const percent = readNumber(text.replace(/\s*%$/, ""));
  if (percent <= 1 || percent > 100) throw new Error(`${text} is not allowed. Give a percentage above 1 and up to 100, such as 90.`);
  return Number((percent / 100).toFixed(8));
}

export function standardStep(node, desk) {
  const shifts = shiftEditor(desk);
  const minutes = (key, label, options) => textSetting(desk, ["standard", ...key], label, { read: readNumber, inputmode: "decimal", ...options });

  return () => {
    const inForce = desk.settings.in_force.standard;
    const priorities = new Set([...(desk.found?.outline?.priorities ?? []).map(([name]) => name), ...Object.keys(asTable(desk.written(["standard", "priorities"])))]);
    patch(node, title("Standard and shifts", "A plan meets the standard in every shift, with as few units as it can."),
      h("div", { class: "settings", key: "standard" },
        minutes(["minutes"], "A unit arrives within, in minutes", { placeholder: inForce.minutes }),
        textSetting(desk, ["standard", "share"], "For this percentage of calls", { read: readPercent, show: asPercent, inputmode: "decimal", placeholder: asPercent(inForce.share) }),
        listSetting(desk, ["standard", "clock"], "The clock starts", CLOCKS),
        minutes(["delay_minutes"], "Minutes from then until wheels roll", { read: (text) => (text === "measured" ? text : readNumber(text)), placeholder: "measured from the log" })),
      priorities.size > 1 && h("details", { key: "by priority" }, h("summary", {}, "Other times for some priorities"),
        h("div", { class: "settings" }, [...priorities].map((name) => minutes(["priorities", name], `Minutes for priority ${name}`, { placeholder: inForce.minutes })))),
      shifts());
  };
}
