// What the map and the panels share: which shift, kind and post are in hand, and the edits in those terms.
import { spaced } from "../words.js";
import * as edits from "./edits.js";

// It sends "look" when what is in hand has changed.
export class Desk extends EventTarget {
  shift = ""; // none is all
  selected = null; // a post's id
  byAnyKind = false; // whether areas are timed by the first unit of any kind, and not by the first ambulance

  constructor(study, work) {
    super();
    Object.assign(this, { study, work, kinds: study.kinds.map((kind) => kind.name) });
    this.kind = study.kinds.find((kind) => !kind.given).name;
  }

  look(at) {
    Object.assign(this, at);
    this.dispatchEvent(new Event("look"));
  }

  get shifts() {
    return this.shift ? [this.shift] : Object.keys(this.work.scenario.units);
  }

  get when() {
    return this.shift ? `in ${spaced(this.shift)}` : "in every shift";
  }

  // Closing an engine changes nothing for the ambulances, so their areas would hide it.
  get isByAnyKind() {
    const comparison = this.work.answer?.comparison;
    return Boolean(comparison?.first_arrival) && (this.byAnyKind || comparison.areas.every((area) => area.change === 0));
  }

  get areas() {
    const comparison = this.work.answer?.comparison;
    return (this.isByAnyKind ? comparison.first_arrival : comparison)?.areas ?? [];
  }

  // The study's, and the scenario's own.
  get everyPost() {
    const posts = new Map(this.study.posts.map((post) => [post.id, post]));
    for (const [id, post] of Object.entries(this.work.scenario.posts)) posts.set(id, { ...post, id, name: post.name || id, isOwn: post.kind === "added" && !posts.has(id) });
    return [...posts.values()];
  }

  // Of a study's hundred street corners, only those in use are shown.
  get posts() {
    const isUsed = (post) => this.kinds.some((kind) => this.units(post.id, kind).most > 0);
    return this.everyPost.filter((post) => post.kind !== "corner" || post.id === this.selected || isUsed(post));
  }

  stands = (id, kinds = this.kinds) => kinds.map((kind) => edits.standOf(id, kind));

  // Over the shifts in hand.
  units(id, kind) {
    const { scenario } = this.work;
    const [stand] = this.stands(id, [kind]);
    const counts = this.shifts.map((shift) => edits.unitsAt(scenario, shift, stand));
    const [least, most] = [Math.min(...counts), Math.max(...counts)];
    const isClosed = this.shifts.every((shift) => edits.isClosed(scenario, shift, stand));
    return { most, isClosed, text: least === most ? `${most}` : `${least}–${most}` };
  }

  #edit(words, change) {
    this.work.edit(`${words} ${this.when}`, (scenario) => void change(scenario));
  }

  addUnits(id, kind, more) {
    const words = `${more > 0 ? "add" : "remove"} one ${kind || "unit"} at ${id}`;
    this.#edit(words, (scenario) => edits.addUnits(scenario, this.shifts, edits.standOf(id, kind), more));
  }

  moveUnit(from, to, kind) {
    const stands = [from, to].map((id) => edits.standOf(id, kind));
    this.#edit(`move one ${kind || "unit"} from ${from} to ${to}`, (scenario) => edits.moveUnit(scenario, this.shifts, ...stands));
  }

  setClosed(id, kinds, isClosed) {
    const change = isClosed ? edits.close : edits.reopen;
    this.#edit(`${isClosed ? "close" : "reopen"} ${id}`, (scenario) => change(scenario, this.shifts, this.stands(id, kinds)));
  }

  // With a further unit, or with one `from` another post.
  addPost(at, kind, from = null) {
    const id = edits.unusedId(this.everyPost);
    this.selected = id;
    this.#edit(`add the post ${id}`, (scenario) => {
      edits.placePost(scenario, id, at);
      if (from === null) edits.addUnits(scenario, this.shifts, edits.standOf(id, kind), 1);
      else edits.moveUnit(scenario, this.shifts, edits.standOf(from, kind), edits.standOf(id, kind));
    });
  }

  movePost(id, at) {
    this.work.edit(`move the post ${id}`, (scenario) => void edits.placePost(scenario, id, at));
  }

  removePost(id) {
    this.selected = null;
    this.work.edit(`remove the post ${id}`, (scenario) => void edits.removePost(scenario, id, this.stands(id)));
  }
}
