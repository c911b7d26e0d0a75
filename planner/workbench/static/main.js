// The screens, and the study that they share.
import { call, runJob } from "./api.js";
import { button, errorLine, fill, h } from "./dom.js";
import { showExplore } from "./explore/index.js";
import { showReports } from "./reports.js";
import { showSetup } from "./setup/index.js";
import { showSide } from "./side.js";
import { points } from "./words.js";

// Each is called with its section and `app`, whenever the user turns to it or the study has been read again.
const SCREENS = { setup: showSetup, explore: showExplore, side: showSide, reports: showReports };
const view = (name) => document.getElementById(`view-${name}`);
let reading = null;

const app = {
  state: null, // the folder, and whether it has a configuration
  study: null, // as `study_for_page` gives it; null until it is read

  // For set-up to call when it has changed a file.
  studyChanged() {
    app.study = null;
    app.state.has_config = true;
    showAgreement();
  },

  // For a request about the study as shown. If its files have changed, it is read again and the screen is redrawn.
  async ask(path, body, send = call) {
    const stamp = app.study?.stamp ?? "";
    try {
      return await send(path, { stamp, ...body });
    } catch (error) {
      if (error.status === 409 && app.study?.stamp === stamp) {
        app.study = null;
        turn();
      }
      throw error;
    }
  },
};

function wanted() {
  const name = location.hash.slice(1);
  return Object.hasOwn(SCREENS, name) ? name : app.state.has_config ? "explore" : "setup";
}

function reveal(name) {
  for (const section of document.querySelectorAll(".view")) section.hidden = section !== view(name);
}

async function turn() {
  const name = wanted();
  for (const link of document.querySelectorAll("#top nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  if (name !== "setup" && !app.study) {
    reveal("loading");
    reading ??= readStudy().finally(() => (reading = null));
    await reading;
    if (!app.study || name !== wanted()) return;
  }
  reveal(name);
  SCREENS[name](view(name), app);
}

async function readStudy() {
  const [node, toSetup] = [view("loading"), h("a", { href: "#setup" }, "Set up")];
  const again = button("Try again", turn);
  try {
    app.state = await call("state");
    if (!app.state.has_config) {
      return fill(node, h("h2", {}, "There is no study here yet"), h("p", {}, "Begin with ", toSetup, ", which asks for your calls, stations and roads."));
    }
    app.study = await runJob(node, "Reading the study", "study", {});
    if (!app.study) fill(node, h("p", {}, "Reading was cancelled."), again);
  } catch (error) {
    fill(node, h("h2", {}, "The study cannot be read"), errorLine(error), h("p", {}, "Mend it under ", toSetup, ". ", again));
  }
  showAgreement();
}

// It stays in view on every screen, since no figure means much without it.
function showAgreement() {
  const { study } = app;
  const name = study ? study.name : app.state.folder;
  document.getElementById("study-name").textContent = name;
  document.title = `${name} · ems-planner`;
  const node = document.getElementById("agreement");
  if (!study) return fill(node);
  const { agrees, summary, findings, logged, modelled } = study.agreement;
  const [look, words] =
    agrees === null ? ["close", "? The model is not checked against the log"]
    : !agrees ? ["missed", "✕ The model does not match the log"]
    : study.today_is_estimated ? ["close", "≈ The model matches the log, on an estimated deployment"]
    : ["met", "✓ The model agrees with the log"];
  const figures = logged && modelled && h("small", {}, ` gap ${points(modelled.on_time - logged.on_time)} points`);
  const list = (texts) => texts.length > 0 && h("ul", {}, texts.map((text) => h("li", {}, text)));
  const more = h("div", { class: "popover" }, h("p", {}, summary), list(findings), study.warnings.length > 0 && h("h3", {}, "Warnings on the inputs"), list(study.warnings));
  const details = h("details", {}, h("summary", {}, h("span", { class: look }, words), figures), more);
  details.addEventListener("keydown", (event) => event.key === "Escape" && (details.open = false));
  fill(node, details);
}

app.state = await call("state");
showAgreement();
addEventListener("hashchange", turn);
turn();
