// Building pages. Text is only ever set as text, so nothing in a user's files can become HTML.

// `on` has the listeners. A `key` lets `fill` give the focus back. Children that are false or null are left out.
export function h(tag, { on = {}, key, ...attributes } = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "value" || name === "checked") node[name] = value;
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  if (key) node.dataset.key = key;
  for (const [event, listener] of Object.entries(on)) node.addEventListener(event, listener);
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(Infinity).filter((child) => child !== false && child != null);

// Replaces a node's children. The keyboard stays where it was, or failing that on the node.
export function fill(node, ...children) {
  const focused = node.contains(document.activeElement) ? document.activeElement : null;
  node.replaceChildren(...present(children));
  if (!focused || focused === document.activeElement) return;
  const twin = [...node.querySelectorAll("[data-key]")].find((other) => other.dataset.key === focused.dataset.key);
  if (!twin) node.tabIndex = -1;
  (focused.isConnected ? focused : twin ?? node).focus({ preventScroll: true });
}

// A button that cannot be used keeps the focus, as a disabled one would not.
export function button(text, action, { off = false, ...attributes } = {}) {
  const click = (event) => event.currentTarget.ariaDisabled === "true" || action(event);
  return h("button", { type: "button", "aria-disabled": String(off), on: { click }, ...attributes }, text);
}

// `choices` are pairs of a value and its text, or of a heading and its own choices.
export function select(choices, chosen, change, attributes = {}) {
  const option = ([value, text]) =>
    Array.isArray(text) ? text.length > 0 && h("optgroup", { label: value }, text.map(option)) : h("option", { value }, text);
  const node = h("select", { on: { change: () => change(node.value) }, ...attributes }, choices.map(option));
  node.value = chosen;
  return node;
}

export const field = (text, control) => h("label", { class: "field" }, h("span", {}, text), control);

export function table(headings, rows, attributes = {}) {
  const head = h("thead", {}, h("tr", {}, headings.map((text) => h("th", { scope: "col" }, text))));
  const row = ([name, ...cells]) => h("tr", {}, h("th", { scope: "row" }, name), cells.map((cell) => h("td", {}, cell)));
  return h("table", attributes, head, h("tbody", {}, rows.map(row)));
}

export const errorLine = (error) => h("p", { class: "error", role: "alert" }, error.message);

// For a screen reader.
export function announce(text) {
  document.getElementById("spoken").textContent = text;
}
