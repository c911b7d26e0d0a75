// The commands that write pages, each as it runs in the terminal.
import { writeFiles } from "./api.js";
import { button, fill, h } from "./dom.js";

const COMMANDS = {
  validate: ["Check the model", "Replays today's service and sets it beside the log, by shift, district and load. Do this before you trust a plan."],
  plan: ["Make a plan", "Works out how many units to post where, and writes the report, the posting maps and the files for CAD."],
  levers: ["Show what it would take", "Plans move-ups, street corners, a shorter delay and more units in turn. It takes about five times as long as a plan."],
};

// `ended` is told when it has written its files.
export function commandCard(command, ended = () => {}) {
  const [title, meaning] = COMMANDS[command];
  const outcome = h("div", {});
  const start = button(title, async () => {
    start.ariaDisabled = "true";
    const written = await writeFiles(outcome, title, "command", { command });
    start.ariaDisabled = "false";
    if (written) ended();
  }, { class: "primary" });
  return h("section", { class: "card", id: `command-${command}` }, h("p", {}, meaning, " ", h("code", {}, `planner ${command}`)), start, outcome);
}

export function showReports(node) {
  if (node.hasChildNodes()) return; // jobs may be running in it
  const heading = [h("h2", {}, "Reports"), h("p", { class: "soft" }, "Each is written under maps/ in the study's folder. A plan can then be opened under Explore.")];
  fill(node, h("div", { class: "sheet" }, heading, Object.keys(COMMANDS).map((command) => commandCard(command))));
}
