// The locked floors and the reservations. The page shows them, and can change neither.

import { byId, html, seconds, setRows, setText } from "./dom.js";

export class Reservations {
  #rows = new Map();

  show({ group }) {
    const { locked_floors: locked, reservations } = group;
    byId("access").hidden = locked.length === 0 && reservations.length === 0;
    setText(byId("locks"), describeLocks(group));
    byId("reservations").parentElement.hidden = reservations.length === 0;

    const before = this.#rows;
    this.#rows = new Map();
    for (const { session, urgent, state, floor, car, age_s: age } of reservations) {
      const row = before.get(session) ?? html("tr", {}, html("th", { scope: "row" }), html("td"), html("td"), html("td"));
      const cells = [session + (urgent ? " (urgent)" : ""), car ?? "none", `${state}, floor ${floor}`, seconds(age)];
      cells.forEach((text, at) => setText(row.cells[at], text));
      this.#rows.set(session, row);
    }
    setRows(byId("reservations"), [...this.#rows.values()]);
  }
}

function describeLocks({ locked_floors: locked, cars_ignoring_locks: ignoring, fire_recall: isInRecall }) {
  if (locked.length === 0) return "No floor is locked.";
  const gap = ignoring.length ? ` These cars cannot refuse their own buttons: ${ignoring.join(", ")}.` : "";
  return `Locked floors: ${locked.join(", ")}.${isInRecall ? " Fire recall suspends the locks." : gap}`;
}
