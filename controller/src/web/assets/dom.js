// Every label reaches the page through these, as text and never as markup.

export const ARROWS = { up: "▲", down: "▼" };

export const byId = (id) => document.getElementById(id);

/** An element with attributes, and with elements or strings inside it. */
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/** The same, inside an SVG image. */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Leaves unchanged text alone, so that a selection survives and a screen reader stays quiet. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** The protocol's `out_of_group` as people write it. */
export const words = (word) => word?.replaceAll("_", " ") ?? "";
