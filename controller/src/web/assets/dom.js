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

export const seconds = (value) => (value === null ? "–" : `${Math.round(value)} s`);

/** The one row of a table that has nothing to show. */
export function noRows(text, body) {
  const colspan = body.parentElement.tHead.rows[0].cells.length;
  return html("tr", {}, html("td", { colspan, class: "quiet" }, text));
}

/** Gives a table these rows, and leaves alone those that are already in their place. */
export function setRows(body, rows) {
  for (const row of [...body.children]) if (!rows.includes(row)) row.remove();
  rows.forEach((row, place) => body.children[place] === row || body.insertBefore(row, body.children[place] ?? null));
}
