// One tab's scenario: its history, its draft on disk, and its latest figures.
import { call } from "../api.js";

const STORED = "work"; // in sessionStorage, so that a reload loses nothing
const MOST_STEPS = 200;
const newDraft = () => crypto.getRandomValues(new Uint32Array(2)).reduce((text, part) => text + part.toString(16).padStart(8, "0"), "");

// It sends "edit" when the scenario has changed, and "answer" when its figures, or the wait for them, have.
export class Work extends EventTarget {
  scenario = null;
  past = []; // of {scenario, words}
  future = [];
  before = null; // the source that it is set beside
  source = null; // that it started from, or was last kept as
  version = null; // of that file, if it is a kept scenario
  saved = null; // the scenario as it was then, as JSON

  answer = null; // the latest that came, even while a newer one is awaited
  error = null; // why the scenario has none
  draftError = null;
  isWaiting = false;

  #app;
  #draft = newDraft(); // a copy of this tab must not write to the same one
  #hasDraft = false; // once it has, the draft follows every change, even back to what was saved
  #asked = 0;
  #writes = Promise.resolve();

  constructor(app) {
    super();
    this.#app = app;
    Object.assign(this, JSON.parse(sessionStorage.getItem(STORED) ?? "{}"));
  }

  get isUnsaved() {
    return JSON.stringify(this.scenario) !== this.saved;
  }

  // What was being worked on stays in its draft. Gives any warnings on the source.
  async start(source) {
    const { scenario, version, warnings } = await this.#app.ask("start", { source });
    Object.assign(this, { scenario, version, source, past: [], future: [], saved: JSON.stringify(scenario) });
    this.before ??= source;
    this.#draft = newDraft();
    this.#hasDraft = false;
    this.#changed();
    return warnings;
  }

  // After a reload, or a change of the study's files. Work that was never edited follows its source, such as today.
  async resume(sources) {
    const isUntouched = !this.isUnsaved && !this.past.length && !this.future.length;
    if (isUntouched) return this.start(sources.some((source) => source.id === this.source) ? this.source : sources[0].id).catch(() => this.start(sources[0].id));
    const fitted = await this.#app.ask("fit", { before: this.before, scenario: this.scenario }).catch(() => null);
    if (fitted?.warnings.length) {
      this.#draft = newDraft(); // the old one keeps what is dropped
      this.version = null;
    }
    if (fitted) this.scenario = JSON.stringify(fitted.scenario.units) === JSON.stringify(this.scenario.units) ? this.scenario : fitted.scenario;
    this.evaluate();
    return fitted?.warnings ?? [];
  }

  // `change` alters the copy that it is given, or gives another scenario.
  edit(words, change) {
    const copy = structuredClone(this.scenario);
    const scenario = change(copy) ?? copy;
    if (JSON.stringify(scenario) === JSON.stringify(this.scenario)) return;
    this.past = [...this.past, { scenario: this.scenario, words }].slice(-MOST_STEPS);
    Object.assign(this, { scenario, future: [] });
    this.#changed();
  }

  undo = () => this.#step(this.past, this.future);
  redo = () => this.#step(this.future, this.past);

  #step(from, to) {
    if (!from.length) return;
    const { scenario, words } = from.pop();
    to.push({ scenario: this.scenario, words });
    this.scenario = { ...scenario, name: this.scenario.name };
    this.#changed();
  }

  setBeside(source) {
    this.before = source;
    this.#store();
    this.evaluate();
  }

  // Under a new name it becomes a new file. Gives whether it had to be kept as a copy.
  async keep(name) {
    const replacing = this.version && name === JSON.parse(this.saved).name ? this.source : null;
    const scenario = { ...this.scenario, name };
    const kept = await this.#inTurn(() => call("keep", { scenario, draft: this.#draft, replacing, version: this.version ?? "" }));
    Object.assign(this, { scenario: { ...this.scenario, name }, source: kept.source, version: kept.version, saved: JSON.stringify(scenario) });
    this.#hasDraft = false;
    this.#changed();
    return kept.is_copy;
  }

  #changed() {
    this.#store();
    this.dispatchEvent(new Event("edit"));
    this.evaluate();
    if (this.isUnsaved || this.#hasDraft) this.#saveDraft();
  }

  #store() {
    const { scenario, past, future, before, source, version, saved } = this;
    const write = (history) => sessionStorage.setItem(STORED, JSON.stringify({ scenario, before, source, version, saved, ...history }));
    try {
      write({ past, future });
    } catch {
      write({}); // the browser has no room for the history
    }
  }

  // Writes reach the disk in the order that they were made.
  #inTurn(write) {
    const turn = this.#writes.then(write);
    this.#writes = turn.catch(() => {});
    return turn;
  }

  async #saveDraft() {
    this.#hasDraft = true;
    const body = { draft: this.#draft, scenario: this.scenario };
    // One that is refused as bad input has its error shown already.
    this.draftError = await this.#inTurn(() => call("draft", body)).then(() => null, (error) => (error.status === 500 ? error : null));
    if (this.draftError) this.dispatchEvent(new Event("answer"));
  }

  // One question is out at a time, and an answer is shown only if nothing has changed since it was asked for.
  async evaluate() {
    this.#asked++;
    if (this.isWaiting) return;
    this.isWaiting = true;
    this.dispatchEvent(new Event("answer"));
    let asked, outcome;
    do {
      asked = this.#asked;
      const question = this.#app.ask("evaluate", { before: this.before, scenario: this.scenario });
      outcome = await question.then((answer) => ({ answer, error: null }), (error) => ({ answer: null, error }));
    } while (asked !== this.#asked);
    Object.assign(this, outcome, { isWaiting: false });
    this.dispatchEvent(new Event("answer"));
  }
}
