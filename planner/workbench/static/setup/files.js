// Step 1: drop in or pick the files. Until there is a configuration, the choice is only held here.
import { call, runJob } from "../api.js";
import { button, errorLine, fill, h, select } from "../dom.js";
import { number } from "../words.js";
import { asList } from "./desk.js";
import { refusalAt, title } from "./fields.js";
import { INPUTS, counted } from "./names.js";
import { patch } from "./patch.js";

const SLOTS = {
  calls: { key: ["calls", "path"], several: true, hint: "The CAD export as it is: CSV, Excel or another table. Several files make one log." },
  posts: { key: ["posts", "path"], hint: "A table or a layer of points, with an id and a position for each." },
  roads: { key: ["roads", "path"], hint: "Centrelines, or an OpenStreetMap extract. Give a shapefile with its side files, or zipped." },
  hospitals: { key: ["hospitals", "path"], isOptional: true, hint: "Where units come free after a transport." },
  deployment: { key: ["posts", "deployment"], isOptional: true, hint: "A table of units by station. Or fill it in under Today's units." },
};
const CREATING = ["create"]; // in place of a setting's key, for its error

export function filesStep(node, desk) {
  const held = Object.fromEntries(Object.keys(SLOTS).map((input) => [input, []]));
  const chosen = (input) => (desk.settings.exists ? asList(desk.written(SLOTS[input].key)).map(String) : held[input]);
  const hasAllThree = () => Object.entries(SLOTS).every(([input, { isOptional }]) => isOptional || held[input].length);
  const [heading, creation, footing] = [h("div", {}), h("div", {}), h("div", {})];

  // `revise` gives the slot's new files from those that it has when its turn comes.
  function choose(input, revise) {
    const { key } = SLOTS[input];
    return desk.write(key, async () => {
      if (desk.settings.exists) return call("setup/use", { role: input, files: revise(chosen(input)), was: desk.written(key) });
      held[input] = revise(held[input]);
      if (hasAllThree()) create();
      return null;
    });
  }

  const create = () => desk.write(CREATING, () => (desk.settings.exists ? null : runJob(creation, "Starting the study", "setup/create", held)));
  const slots = Object.keys(SLOTS).map((input) => makeSlot(input, desk, () => chosen(input), (revise) => choose(input, revise)));
  fill(node, heading, slots.slice(0, 3).map((slot) => slot.node), creation, footing, h("h3", {}, "If you have them"), slots.slice(3).map((slot) => slot.node));

  return () => {
    if (desk.settings.exists) Object.keys(held).forEach((input) => (held[input] = []));
    patch(heading, title("Files", "They are copied into the study's folder, and never leave this computer."));
    const start = !desk.settings.exists && hasAllThree() && !creation.hasChildNodes() && button("Start the study", create, { class: "primary", key: "start" });
    patch(footing, refusalAt(desk, CREATING), start);
    slots.forEach((slot) => slot.draw());
  };
}

function makeSlot(input, desk, chosen, choose) {
  const { key, hint, several = false, isOptional = false } = SLOTS[input];
  const name = INPUTS[input];
  const add = (files) => choose((before) => (several ? [...new Set([...before, ...files])] : files));
  const [body, progress] = [h("div", {}), h("div", {})];

  async function receive(files) {
    if (!files.length) return;
    const added = await upload(files, several, progress);
    if (added) add(added);
  }
  const picker = h("input", { type: "file", multiple: true, hidden: true });
  picker.addEventListener("change", () => {
    receive([...picker.files]);
    picker.value = ""; // so that the same file can be chosen again
  });
  const node = h("section", { class: "card slot", id: `slot-${input}`, "aria-label": name }, body, progress, picker);
  node.addEventListener("dragover", () => node.classList.add("over"));
  node.addEventListener("dragleave", () => node.classList.remove("over"));
  node.addEventListener("drop", (event) => {
    node.classList.remove("over");
    receive([...event.dataTransfer.files]);
  });

  function fileLine(file) {
    const mayGo = isOptional || chosen().length > 1 || !desk.settings.exists;
    const leaveOut = () => choose((before) => before.filter((other) => other !== file));
    return h("li", { key: file }, h("code", {}, file), mayGo && button("Leave out", leaveOut, { class: "link", key: `out ${file}`, "aria-label": `Leave out ${file}` }));
  }

  // A list that acted at once would take every file that the arrow keys pass.
  let picked = "";
  function pick(file) {
    picked = file;
    draw();
  }
  function usePicked() {
    add([picked]);
    pick("");
  }

  function draw() {
    const others = desk.settings.folder.filter((file) => !chosen().includes(file));
    const choices = [["", "or one in the study's folder…"], ...others.map((file) => [file, file])];
    const verb = !chosen().length ? "Choose" : several ? "Add" : "Replace";
    const place = input === "roads" && desk.written(["roads", "place"]);
    const error = desk.found?.inputs[input].error;
    patch(body,
      h("h3", {}, name, " ", h("small", {}, !error && summary(input, desk))),
      chosen().length ? h("ul", { class: "files" }, chosen().map(fileLine)) : h("p", { class: "soft" }, place ? `From OpenStreetMap: ${place}` : `${hint} Drop it here.`),
      h("div", { class: "line", key: "ways" },
        button(`${verb}…`, () => picker.click(), { key: "choose", "aria-label": `${verb} a file: ${name}` }),
        others.length > 0 && select(choices, picked, pick, { key: "pick", "aria-label": `${name}: a file in the study's folder` }),
        others.length > 0 && button("Use", usePicked, { key: "use", off: !others.includes(picked), "aria-label": `Use it for ${name}` })),
      refusalAt(desk, key),
      error && h("div", { key: "unread" }, errorLine(error), input !== "deployment" && button("Answer it under Questions", () => desk.go("questions"), { class: "link", key: "answer" })));
  }
  return { node, draw };
}

function summary(input, { found, parts }) {
  if (!found) return "";
  const { counts, outline } = found;
  if (input === "calls") return counts && `✓ ${counted(counts.calls, "call")}, ${outline.first_day} to ${outline.last_day}`;
  if (input === "roads") return parts.ground.roads.length > 0 && "✓ on the map";
  if (input === "deployment") return found.today.units && "✓ read";
  return found[input].length > 0 && `✓ ${counted(found[input].length, input === "posts" ? "station" : "hospital")}`;
}

// Gives their names in the study's folder; or null, and `node` then says why.
async function upload(files, several, node) {
  const stopper = new AbortController();
  const body = new Blob(files);
  const manifest = JSON.stringify({ files: files.map(({ name, size }) => ({ name, size })), several });
  const words = `Copying ${counted(files.length, "file")}`;
  const cancel = button("Cancel", () => stopper.abort());
  const job = h("div", { class: "job" }, h("b", {}, words), h("progress", { "aria-label": words }), h("span", { class: "step" }, `${number(body.size / 2 ** 20, 1)} MB`), cancel);
  node.querySelectorAll("p").forEach((earlier) => earlier.remove());
  node.append(job);
  try {
    await Promise.all(files.map(checkReadable));
    return (await call(`setup/upload?${new URLSearchParams({ manifest })}`, body, stopper.signal)).files;
  } catch (error) {
    node.append(stopper.signal.aborted ? h("p", { role: "status" }, "Cancelled.") : errorLine(error));
    return null;
  } finally {
    fill(node, [...node.children].filter((child) => child !== job));
  }
}

// Sending a folder would fail as if the server were gone.
async function checkReadable(file) {
  await file.slice(0, 1).arrayBuffer().catch(() => {
    throw new Error(`${file.name}: is a folder, or cannot be read. Zip a folder, or close the file in other programs.`);
  });
}
