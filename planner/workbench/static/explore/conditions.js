// The policy, demand, delay and time at hospital. They hold all week.
import { errorLine, field, fill, h, select } from "../dom.js";

const NUMBERS = {
  demand_percent: ["Demand, % more", 5],
  delay_minutes: ["Delay, minutes more", 0.25],
  busy_minutes: ["At hospital, minutes more", 5, "It is added to every call's time on task, as `whatif --busy` is."],
};

export function makeConditions({ study, work }) {
  const policy = select(study.policies.map(({ name, title }) => [name, title]), "none", (name) =>
    work.edit("change the move-up policy", (scenario) => ({ ...scenario, policy: name, slack: null })));
  const inputs = Object.entries(NUMBERS).map(([key, [label, step, title]]) => {
    const [min, max] = study.ranges[key];
    const change = () => work.edit(`change “${label}”`, (scenario) => ({ ...scenario, [key]: input.valueAsNumber || 0 }));
    // The arrows step from the value, and not from `min`.
    const input = h("input", { type: "number", step, title, "aria-valuemin": min, "aria-valuemax": max, "aria-describedby": `${key}-error`, on: { change } });
    return { key, label, input, error: h("div", { id: `${key}-error` }) };
  });
  const isAtFault = ({ key }) => !work.isWaiting && Boolean(work.error?.where?.endsWith(key));
  return {
    node: h("div", { id: "conditions" }, field("Move-ups", policy), inputs.map(({ label, input, error }) => [field(label, input), error])),
    hasError: () => inputs.some(isAtFault),
    showValues() {
      policy.value = work.scenario.policy;
      inputs.forEach(({ key, input }) => (input.value = work.scenario[key]));
    },
    showErrors() {
      for (const each of inputs) {
        each.input.ariaInvalid = String(isAtFault(each));
        fill(each.error, isAtFault(each) && errorLine(work.error));
      }
    },
  };
}
