// Step 6: on to the check of the model, a plan, and Explore.
import { button, errorLine, fill, h } from "../dom.js";
import { commandCard } from "../reports.js";
import { title } from "./fields.js";
import { counted } from "./names.js";
import { patch } from "./patch.js";

export function finishStep(node, desk) {
  const top = h("div", {});
  const cards = ["validate", "plan"].map((command) => Object.assign(commandCard(command), { id: `setup-${command}` }));
  const explore = h("section", { class: "card" }, h("p", {}, "Move units, close a station or add one, and see who gains and who loses."), h("div", { class: "pills" }, h("a", { href: "#explore" }, "Go on to Explore")));
  fill(node, top, cards, explore);

  return () => {
    const warnings = desk.notes("warning").length;
    const goTo = (step, text) => button(text, () => desk.go(step), { class: "link", key: `to ${step}` });
    const lacksToday = desk.found && !desk.found.today.units;
    patch(top, title("Check and plan", `The settings are in ${desk.app.state.config}, which you can also edit, and which every command reads.`),
      desk.errors.map(errorLine),
      desk.errors.length + warnings > 0 && h("p", { key: "questions" }, `${desk.errors.length ? counted(desk.errors.length, "error") : counted(warnings, "warning")}: `, goTo("questions", "see Questions"), "."),
      lacksToday && h("p", { key: "today" }, "Today's units are not given, so the check rests on what the log shows of them. ", goTo("today", "Fill them in"), "."));
  };
}
