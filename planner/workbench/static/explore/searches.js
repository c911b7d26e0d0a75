// Asking the planner for a change. The scenario can be edited meanwhile.
import { runJob } from "../api.js";
import { button, errorLine, fill, h } from "../dom.js";

const QUESTIONS = {
  unit: "Best next unit",
  site: "Best site for a station",
  plan: "Best plan at this cost",
  plan_for_target: "Plan for the target",
};

export function makeSearches(desk, app) {
  const { work } = desk;
  const outcome = h("div", { id: "found" });
  const buttons = Object.entries(QUESTIONS).map(([question, title]) => button(title, () => ask(question, title)));

  async function ask(question, title) {
    const asked = work.scenario;
    const body = { scenario: asked, question, shifts: desk.shift ? [desk.shift] : [], kind: desk.kind };
    buttons.forEach((each) => (each.ariaDisabled = "true"));
    try {
      const found = await app.ask("ask", body, (path, whole) => runJob(outcome, title, path, whole));
      if (!found) return fill(outcome, h("p", { role: "status" }, "Cancelled."));
      const summary = h("p", { role: "status" }, found.summary);
      const apply = () => {
        work.edit(title.toLowerCase(), (scenario) => ({ ...found.scenario, name: scenario.name }));
        fill(outcome, summary);
      };
      if (!found.is_change) fill(outcome, summary);
      else if (JSON.stringify({ ...work.scenario, name: "" }) === JSON.stringify({ ...asked, name: "" })) apply();
      else fill(outcome, summary, h("p", {}, "It was found for the scenario as it was before your latest edits."), button("Use it in their place", apply));
    } catch (error) {
      fill(outcome, errorLine(error));
    } finally {
      buttons.forEach((each) => (each.ariaDisabled = "false"));
    }
  }

  return h("div", {}, h("div", { class: "questions" }, buttons), outcome);
}
