// The Set up screen: its steps on the left, and on the right what the files look like as they are now read.
import { call } from "../api.js";
import { button, errorLine, fill, h } from "../dom.js";
import { columnsStep } from "./columns.js";
import { Desk } from "./desk.js";
import { refusalAt } from "./fields.js";
import { filesStep } from "./files.js";
import { finishStep } from "./finish.js";
import { previewMap } from "./map.js";
import { patch } from "./patch.js";
import { questionsStep } from "./questions.js";
import { standardStep } from "./standard.js";
import { drawTimeline } from "./timeline.js";
import { todayStep } from "./today.js";

// `make` takes the step's node and the desk, and gives the function that draws it.
const STEPS = {
  files: { name: "Files", make: filesStep, hasMap: true },
  columns: { name: "Columns", make: columnsStep, hasMap: true },
  questions: { name: "Questions", make: questionsStep, hasMap: true },
  standard: { name: "Standard and shifts", make: standardStep },
  today: { name: "Today's units", make: todayStep },
  finish: { name: "Check and plan", make: finishStep },
};
const FAULTS = ["faults"]; // in place of a setting's key, for an error in mending one
let desk = null;

export function showSetup(section, app) {
  history.replaceState(null, "", "#setup"); // or a reload would go to Explore, once there is a configuration
  desk ??= build(section, app);
  desk.refresh({ inputsToo: true });
}

function build(section, app) {
  const [tabs, status, faults, onward] = [h("nav", { "aria-label": "Steps" }), h("div", { id: "setup-status" }), h("div", { id: "setup-faults" }), h("p", { class: "onward" })];
  const [mapNode, timeline] = [h("div", { class: "preview-map" }), h("div", { class: "timeline" })];
  const preview = h("aside", { "aria-label": "The files as they are read" }, mapNode, timeline);
  const made = new Desk(app, status, betweenClicks(section, draw));
  const steps = Object.entries(STEPS).map(([id, { make }]) => {
    const node = h("section", { id: `setup-${id}`, class: "step-body", hidden: true });
    return { id, node, draw: make(node, made) };
  });
  const drawMap = previewMap(mapNode, made);
  const pane = h("div", { class: "pane" }, faults, steps.map((step) => step.node), onward);
  const screen = h("div", { id: "setup" }, h("header", {}, tabs, status), pane, preview);
  fill(section, screen);
  let shown = null;

  function draw() {
    if (!made.isSetUp) made.step = "files";
    screen.ariaBusy = String(made.isReading || made.isWriting);
    screen.classList.toggle("stale", made.isStale);
    patch(faults, configFaults(made));
    for (const step of steps) {
      step.node.hidden = step.id !== made.step || Boolean(made.settings.unreadable);
      if (made.isSetUp || step.id === "files") step.draw();
    }
    patch(tabs, Object.keys(STEPS).map((id, place) => tab(made, id, place)));
    if (shown !== made.step) pane.scrollTop = 0;
    shown = made.step;
    const next = Object.keys(STEPS)[Object.keys(STEPS).indexOf(made.step) + 1];
    patch(onward, next && made.isSetUp && button(`Next: ${STEPS[next].name}`, () => made.go(next), { key: `next ${next}` }));
    preview.hidden = !STEPS[made.step].hasMap;
    drawTimeline(timeline, made); // first, since the map takes the room that is left
    drawMap();
  }

  // Coming back from an editor or from Excel, the user expects to see what they changed.
  addEventListener("focus", () => section.hidden || made.refresh({ inputsToo: made.errors.length > 0 }));
  addEventListener("beforeunload", (event) => Object.values(made.unsaved).includes(true) && event.preventDefault());
  // A file that is dropped beside its place would otherwise replace the page.
  for (const event of ["dragover", "drop"]) section.addEventListener(event, (drag) => drag.dataTransfer.types.includes("Files") && drag.preventDefault());
  return made;
}

// A field that is left by a click may draw its error at once, which would move the button from under the pointer.
function betweenClicks(section, draw) {
  let [isPressed, isDue] = [false, false];
  function release() {
    isPressed = false;
    if (isDue) draw();
    isDue = false;
  }
  section.addEventListener("pointerdown", (event) => (isPressed = event.button === 0 && event.target.closest("button, summary, [type=checkbox]") !== null));
  section.addEventListener("click", () => (isPressed = false), { capture: true }); // what the click itself does is drawn at once
  for (const event of ["pointerup", "pointercancel"]) addEventListener(event, () => setTimeout(release));
  return () => (isPressed ? (isDue = true) : draw());
}

function tab(desk, id, place) {
  const count = id === "questions" ? desk.errors.length + desk.notes("warning").length : 0;
  const badge = desk.unsaved[id] ? h("b", { class: "count" }, "not saved") : count > 0 && h("b", { class: desk.errors.length ? "count missed" : "count" }, String(count));
  return button([`${place + 1}. ${STEPS[id].name}`, badge], () => desk.go(id), { key: id, off: id !== "files" && !desk.isSetUp, "aria-current": id === desk.step ? "step" : null });
}

// What is wrong with the configuration itself. The steps work around it meanwhile.
function configFaults(desk) {
  const { unreadable, faults } = desk.settings;
  const mend = (text, route, body) => button(text, () => desk.write(FAULTS, () => call(route, body)), { key: JSON.stringify([route, body]) });
  if (unreadable) {
    return [
      h("h2", {}, "The configuration cannot be read"), errorLine(unreadable),
      h("p", {}, "Mend it in a text editor. Or start again: it is then kept under another name."),
      h("p", { class: "line" }, button("Try again", () => desk.refresh(), { class: "primary", key: "again" }), mend("Set it aside and start again", "setup/set-aside", {})),
      refusalAt(desk, FAULTS),
    ];
  }
  const line = (fault) => h("div", { class: "line", key: fault.message }, errorLine(fault), fault.key.length > 0 && mend("Make it a comment", "setup/turn-off", { key: fault.key }));
  return [faults.map(line), refusalAt(desk, FAULTS)];
}
