// Controls that each stand for one setting. A change is saved at once, and a refusal is shown beside the control.
import { errorLine, field, h, select } from "../dom.js";
import { idOf } from "./desk.js";

export const title = (text, lead) => [h("h2", { tabindex: -1 }, text), lead && h("p", { class: "soft" }, lead)];

export function refusalAt(desk, key) {
  const error = desk.errorAt(key);
  return error && errorLine(error);
}

function framed(desk, key, label, control, hint) {
  control.setAttribute("aria-invalid", String(Boolean(desk.errorAt(key))));
  return h("div", { class: "setting", key: `setting ${idOf(key)}` }, field(label, control), hint && h("small", {}, hint), refusalAt(desk, key));
}

// `read` turns the text into a value, or throws what is wrong with it, and `show` does the reverse. No text is no setting.
export function textSetting(desk, key, label, { read = (text) => text, show = String, hint, ...attributes } = {}) {
  const shown = () => (desk.value(key) === null ? "" : show(desk.value(key)));
  function save({ target }) {
    const typed = target.value.trim();
    if (!target.isConnected || (typed === shown() && !desk.errorAt(key))) return;
    try {
      desk.set(key, typed ? read(typed) : null, { typed });
    } catch (error) {
      desk.refuse(key, error.message, typed);
    }
  }
  const on = { change: save, keydown: (event) => event.key === "Enter" && save(event) };
  const value = desk.errorAt(key)?.typed ?? shown();
  return framed(desk, key, label, h("input", { key: idOf(key), value, autocomplete: "off", spellcheck: "false", on, ...attributes }), hint);
}

export function readNumber(text) {
  if (!/^-?\d*[.,]?\d+$/.test(text)) throw new Error(`'${text}' is not a number. Write it like 8 or 8.5.`);
  return Number(text.replace(",", "."));
}

// `choices` are pairs of a value and its text; null is no setting. `also` gives the further changes that a value brings.
export function listSetting(desk, key, label, choices, { hint, also = () => [] } = {}) {
  const chosen = JSON.stringify(desk.value(key));
  const options = choices.map(([value, text]) => [JSON.stringify(value), text]);
  if (!options.some(([value]) => value === chosen)) options.push([chosen, `${desk.value(key)} (as written)`]);
  const change = (text) => desk.set(key, JSON.parse(text), { also: also(JSON.parse(text)) });
  return framed(desk, key, label, select(options, chosen, change, { key: idOf(key) }), hint);
}
