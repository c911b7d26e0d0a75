// What the steps of set-up share: the settings as the file has them, what the readers found, and the changes on their way.
// A setting's `key` is a list, such as ["calls", "columns", "received"]. Sample values live here alone, until the tab is closed.
import { call, runJob } from "../api.js";
import { announce, button, errorLine, fill, h } from "../dom.js";

const PAUSE_MILLISECONDS = 150; // before reading again, since arrow keys step through a list one change at a time

export const idOf = (key) => JSON.stringify(key);
export const asList = (value) => (value == null ? [] : [value].flat());
export const asTable = (value) => (value && typeof value === "object" && !Array.isArray(value) ? value : {});
export const own = (table, name) => (Object.hasOwn(asTable(table), name) ? table[name] : null);

export class Desk {
  settings = null; // as `SettingsFile.for_page` gives them
  found = null; // as `findings` gives it
  parts = {}; // the roads to draw, and each file's sample values
  isReading = false;
  isStale = false; // `found` is of earlier settings
  step = "files";
  unsaved = {}; // by step: whether it holds typing that is not in a file yet
  #pending = new Map(); // by a key's id: the value that is being saved
  #errors = new Map(); // likewise: why the last one was refused
  #writes = Promise.resolve();
  #reading = null;

  // `status` is the node for the readers' progress.
  constructor(app, status, draw) {
    Object.assign(this, { app, status, draw });
  }

  get isSetUp() {
    return this.settings.exists && !this.settings.unreadable;
  }

  get isWriting() {
    return this.#pending.size > 0;
  }

  written = (key) => key.reduce(own, this.settings.written);
  value = (key) => (this.#pending.has(idOf(key)) ? this.#pending.get(idOf(key)).value : this.written(key));
  errorAt = (key) => this.#errors.get(idOf(key));
  columnsOf = (input) => this.parts[input]?.columns ?? [];

  go(step) {
    this.step = step;
    this.draw();
    document.getElementById(`setup-${step}`).querySelector("h2").focus();
  }

  // For a value that the page itself can tell is wrong.
  refuse(key, message, typed) {
    this.#errors.set(idOf(key), { message, typed });
    this.draw();
  }

  forgetError(key) {
    this.#errors.delete(idOf(key));
    this.draw();
  }

  // Null removes the setting. `typed` stays in the field if it is refused. `also` has further pairs of a key and its value.
  set(key, value, { typed, also = [] } = {}) {
    return this.setAll([[key, value], ...also].map(([key, value]) => ({ key, value })), typed);
  }

  // All or none. The server refuses a change if the setting is no longer what it `was`: by default, as this page last saw it.
  setAll(changes, typed) {
    const send = () => call("setup/change", { changes: changes.map((change) => ({ was: this.written(change.key), ...change })) });
    return this.write(changes[0].key, send, { value: changes[0].value, typed });
  }

  // `send` gives the settings as they then are, or null if it was cancelled. An error is shown at `key`. Gives whether it was written.
  write(key, send, entry = { value: this.written(key) }) {
    const id = idOf(key);
    this.#pending.set(id, entry);
    this.#errors.delete(id);
    this.draw();
    return this.#inTurn(async () => {
      try {
        const settings = await send();
        if (settings) this.#take(settings, true);
        else await this.#fetchSettings(); // a job may have written just before it was cancelled
        return Boolean(settings);
      } catch (error) {
        this.#errors.set(id, { message: error.message, typed: entry.typed });
        await this.#fetchSettings().catch(() => {});
        return false;
      } finally {
        if (this.#pending.get(id) === entry) this.#pending.delete(id);
        this.draw();
      }
    });
  }

  // Another tab or an editor may have changed the configuration, or an input.
  refresh({ inputsToo = false } = {}) {
    return this.#inTurn(async () => {
      await this.#fetchSettings();
      if (inputsToo && !this.isReading) this.read();
      this.draw();
    }).catch((error) => fill(this.status, errorLine(error)));
  }

  // One request at a time, so that the answers come in order.
  #inTurn(work) {
    const done = this.#writes.then(work);
    this.#writes = done.catch(() => {});
    return done;
  }

  async #fetchSettings() {
    const settings = await call("setup/settings");
    const told = ({ exists, written, faults, unreadable }) => JSON.stringify([exists, written, faults, unreadable]);
    this.#take(settings, this.settings !== null && told(settings) !== told(this.settings));
  }

  #take(settings, isChanged) {
    this.settings = settings;
    if (!isChanged) return;
    if (settings.exists) this.app.studyChanged();
    this.read();
  }

  // A reading that is under way is cancelled, and its answer dropped.
  async read() {
    this.#reading?.abort();
    const { signal } = (this.#reading = new AbortController());
    this.isReading = this.isStale = this.isSetUp;
    if (!this.isSetUp) {
      Object.assign(this, { found: null, parts: {} });
      return fill(this.status);
    }
    this.draw();
    await new Promise((resume) => setTimeout(resume, PAUSE_MILLISECONDS));
    if (signal.aborted) return;
    const progress = h("div", {});
    fill(this.status, progress);
    const stamps = this.found?.stamps ?? {};
    const outcome = await runJob(progress, "Reading", "setup/preview", { stamps }, signal).catch((error) => error);
    if (signal.aborted) return;
    this.isReading = false;
    const again = button("Read again", () => this.read(), { key: "cancel" });
    if (outcome instanceof Error) fill(this.status, errorLine(outcome), again);
    else if (outcome) this.#show(outcome);
    else fill(this.status, h("p", { role: "status" }, "Reading was cancelled, so what is shown may be out of date. ", again));
    this.draw();
  }

  #show({ parts, ...found }) {
    this.parts = Object.fromEntries(Object.keys(found.stamps).map((name) => [name, parts[name] ?? this.parts[name]]));
    Object.assign(this, { found, isStale: false });
    fill(this.status);
    announce(this.errors.length ? `${this.errors.length} of the inputs cannot be read yet.` : "The files are read.");
  }

  // Each has its `input`, such as "calls".
  get errors() {
    return Object.entries(this.found?.inputs ?? {}).flatMap(([input, { error }]) => (error ? [{ input, ...error }] : []));
  }

  notes(kind) {
    return Object.entries(this.found?.inputs ?? {}).flatMap(([input, { notes }]) => notes.filter((note) => note.kind === kind).map((note) => ({ input, ...note })));
  }
}
