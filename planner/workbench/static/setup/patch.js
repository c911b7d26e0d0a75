// Redraws a node in place. An answer may come while the user types, clicks or has a list open, and must not disturb that.
//
// A node that stays also keeps its listeners. So a control's `key` must say all that its listeners depend on,
// and they must read the rest when they run.
import { h } from "../dom.js";

const drawnValues = new WeakMap(); // of each input: the value that it was last drawn with

export function patch(node, ...children) {
  const focused = node.contains(document.activeElement) ? document.activeElement : null;
  const fresh = h("div", {}, children);
  for (const input of fresh.querySelectorAll("input")) drawnValues.set(input, input.value);
  patchChildren(node, fresh);
  if (!focused || focused === document.activeElement) return;
  const twin = [...node.querySelectorAll("[data-key]")].find((other) => other.dataset.key === focused.dataset.key);
  if (!twin) node.tabIndex = -1;
  (twin ?? node).focus({ preventScroll: true });
}

const isLike = (old, fresh) => old.nodeName === fresh.nodeName && old.dataset?.key === fresh.dataset?.key;

function patchChildren(parent, fresh) {
  const spare = [...parent.childNodes];
  const wanted = [...fresh.childNodes].map((child) => {
    const place = spare.findIndex((old) => isLike(old, child));
    return place < 0 ? child : patched(spare.splice(place, 1)[0], child);
  });
  spare.forEach((old) => old.remove());
  wanted.forEach((child, place) => parent.childNodes[place] === child || parent.insertBefore(child, parent.childNodes[place] ?? null));
}

function patched(old, fresh) {
  if (old instanceof Text) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return old;
  }
  const { value, checked } = fresh;
  for (const { name, value: text } of fresh.attributes) if (old.getAttribute(name) !== text) old.setAttribute(name, text);
  // Whether a `details` is open is the user's to say.
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  patchChildren(old, fresh);
  if (old instanceof HTMLSelectElement && !("unbound" in old.dataset)) old.value = value; // an unbound list stands for no setting
  if (old instanceof HTMLInputElement) {
    const isBeingTyped = old === document.activeElement && drawnValues.get(old) === value;
    if (!isBeingTyped && old.value !== value) old.value = value;
    old.checked = checked;
    drawnValues.set(old, value);
  }
  return old;
}
