// Starting, undoing, keeping and exporting.
import { writeFiles } from "../api.js";
import { button, errorLine, field, fill, h, select } from "../dom.js";
import { sourceChoices } from "../words.js";

const FORMATS = [["geojson", "GeoJSON"], ["gpkg", "GeoPackage"], ["shp", "Shapefile"], ["csv", "CSV"]];

export function makeToolbar(work, app, firstSources) {
  let sources = firstSources;
  let toOpen = work.source;
  let format = FORMATS[0][0];
  const [choices, history, message, exported] = [h("div", { class: "line end" }), h("div", { class: "line" }), h("div", { id: "message" }), h("div", { id: "exported" })];
  const name = h("input", { type: "text", maxlength: 120, placeholder: "Close station 14", "aria-describedby": "message", on: { keydown: (event) => event.key === "Enter" && keep() } });
  const state = h("span", { class: "soft small", id: "kept" });
  const dismiss = button("Dismiss", () => fill(message), { class: "link" });
  const say = (...texts) => fill(message, texts.length > 0 && h("p", { class: "callout", role: "status" }, texts.join(" "), " ", dismiss));

  async function listSources() {
    const listed = await app.ask("sources").catch(() => sources);
    if (JSON.stringify(listed) === JSON.stringify(sources)) return;
    sources = listed;
    showChoices();
  }

  async function attempt(action) {
    try {
      await action();
    } catch (error) {
      name.ariaInvalid = String(error.where === "name");
      fill(message, errorLine(error));
    }
    await listSources();
  }

  const open = () => attempt(async () => {
    const leftBehind = work.isUnsaved ? ["What you were working on is under Unsaved work."] : [];
    say(...(await work.start(toOpen)), ...leftBehind);
    name.value = work.scenario.name;
  });

  const keep = () => attempt(async () => {
    const isCopy = await work.keep(name.value.trim());
    name.ariaInvalid = "false";
    toOpen = work.source;
    say(...(isCopy ? [`Its file had been changed elsewhere. That is left as it is, and yours is kept as ${work.source}.`] : []));
  });

  const exportButton = button("Export maps and CAD files", async () => {
    exportButton.ariaDisabled = "true";
    const scenario = { ...work.scenario, name: name.value.trim() };
    await writeFiles(exported, "Exporting", "export", { stamp: app.study.stamp, before: work.before, scenario, format });
    exportButton.ariaDisabled = "false";
    listSources();
  });

  function showChoices() {
    if (!sources.some((source) => source.id === toOpen)) toOpen = sources[0].id;
    // An arrow key changes a closed list at once, so a button opens what it shows.
    const start = select(sourceChoices(sources), toOpen, (id) => (toOpen = id), { key: "start" });
    const beside = select(sourceChoices(sources, ["start", "plan", "scenario"]), work.before, (id) => work.setBeside(id), { key: "beside" });
    fill(choices, field("Start from", start), button("Open", open, { key: "open" }), field("Set beside", beside));
  }

  function show() {
    const step = (text, action, list) => button(text, action, { key: text, off: !list.length, title: list.length > 0 && `${text}: ${list.at(-1).words}` });
    fill(history, step("Undo", work.undo, work.past), step("Redo", work.redo, work.future));
    state.textContent = work.isUnsaved ? "Not kept" : work.version ? `Kept as ${work.source}` : "";
  }

  name.value = work.scenario.name;
  showChoices();
  const keeping = h("div", { class: "line end" }, field("Name", name), button("Keep", keep, { class: "primary" }), state);
  return {
    node: h("div", { id: "toolbar" }, h("div", { class: "tools" }, choices, history, keeping), message),
    exporter: h("div", {}, h("div", { class: "line end" }, field("For CAD", select(FORMATS, format, (value) => (format = value))), exportButton), exported),
    show,
    listSources,
    say,
  };
}
