// The list of posts, and the card of the one in hand. Whatever the map does with a mouse, these do with keys.
import { button, field, fill, h, select } from "../dom.js";

const titleOf = (post) => (post.name && post.name !== post.id ? `${post.id} ${post.name}` : post.id);

function stepper(desk, post, kind, place) {
  const { text, most, isClosed } = desk.units(post.id, kind);
  const step = (sign, more, verb, off) =>
    button(sign, () => desk.addUnits(post.id, kind, more), { off, key: `${place} ${verb} ${post.id} ${kind}`, "aria-label": `${verb} one ${kind || "unit"} at ${titleOf(post)}` });
  return h("span", { class: "stepper" }, step("−", -1, "Remove", most === 0), h("b", { class: isClosed && "missed" }, isClosed ? "Closed" : text), step("+", 1, "Add", false));
}

export function makePostList(desk, map) {
  const [card, list] = [h("div", { id: "post-card" }), h("ul", { id: "posts" })];
  const search = h("input", { type: "search", placeholder: "Find a post", "aria-label": "Find a post", on: { input: () => show() } });

  function show() {
    const wanted = search.value.trim().toLowerCase();
    const posts = wanted ? desk.everyPost.filter((post) => titleOf(post).toLowerCase().includes(wanted)) : desk.posts;
    fill(list, posts.map(row), posts.length === 0 && h("li", { class: "soft" }, "No post has that name."));
    const post = desk.everyPost.find((each) => each.id === desk.selected);
    fill(card, post ? cardOf(desk, post) : h("p", { class: "soft" }, "Click a post to close it or move its units. Drag it to move one unit, or click the map for a new post."));
  }

  function row(post) {
    const choose = () => {
      desk.look({ selected: post.id });
      map.reveal(post);
      card.querySelector("h3").focus();
    };
    const name = button(titleOf(post), choose, { class: "link", key: `post ${post.id}` });
    return h("li", { "aria-current": post.id === desk.selected && "true" }, name, stepper(desk, post, desk.kind, "list"));
  }

  return { card, list: h("div", {}, search, list), show };
}

function cardOf(desk, post) {
  const closer = (kinds, more = "") => {
    const isClosed = kinds.every((kind) => desk.units(post.id, kind).isClosed);
    const verb = isClosed ? "Reopen" : "Close";
    const label = kinds.length === 1 && kinds[0] !== "" && `${verb} ${kinds[0]}`;
    return button(verb + more, () => desk.setClosed(post.id, kinds, !isClosed), { key: `close ${kinds}`, "aria-label": label });
  };
  const hasKinds = desk.kinds.length > 1;
  const kindRow = (kind) => h("div", { class: "line" }, h("span", {}, kind || "Units"), stepper(desk, post, kind, "card"), closer([kind]));

  const others = desk.everyPost.filter((other) => other.id !== post.id).map((other) => [other.id, titleOf(other)]);
  const target = select(others, others[0]?.[0], () => {}, { key: "target" });
  const canMove = others.length > 0 && desk.units(post.id, desk.kind).most > 0;
  const move = button("Move", () => desk.moveUnit(post.id, target.value, desk.kind), { key: "move", off: !canMove });

  const degrees = (name, value, most) => h("input", { type: "number", step: "any", min: -most, max: most, value, key: name, on: { change: replace } });
  const [lon, lat] = [degrees("lon", post.lon, 180), degrees("lat", post.lat, 90)];
  function replace() {
    if ([lon, lat].every((input) => input.value && input.reportValidity())) desk.movePost(post.id, { lng: lon.valueAsNumber, lat: lat.valueAsNumber });
  }

  return h("section", { class: "card" },
    h("h3", { tabindex: -1, key: "card" }, titleOf(post), h("small", {}, ` ${desk.when}`)),
    desk.kinds.map(kindRow),
    hasKinds && closer(desk.kinds, " the whole post"),
    h("div", { class: "line end" }, field(`Move one ${desk.kind || "unit"} to`, target), move),
    post.isOwn && [h("div", { class: "line" }, field("Longitude", lon), field("Latitude", lat)), button("Remove this post", () => desk.removePost(post.id))],
  );
}
