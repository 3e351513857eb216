// What comes from the journal: the worst waits, the recent events, and the story of a call.

import { ARROWS, byId, html, noRows, seconds, setRows, setText } from "./dom.js";

const PERIOD_MS = 1000;
const STORY_PATIENCE_MS = 25000;

export class Journal {
  #ask;
  #group;
  #asked = -Infinity;
  #shown = new Map();
  #story = 0;

  /** `ask(path, fields, patience)` gives the controller's answer. */
  constructor(group, ask) {
    this.#group = group;
    this.#ask = ask;
    byId("with-routine").onchange = () => (this.#asked = -Infinity);
  }

  async refresh() {
    if (performance.now() - this.#asked < PERIOD_MS) return;
    this.#asked = performance.now();
    const { worst, events } = await this.#ask("journal", { group: this.#group, with_routine: byId("with-routine").checked });
    const why = ({ call }) => (call && events ? this.whyButton(call) : "");
    this.#fill("worst", worst, "No call has been answered today.", (entry) => {
      const { call, reserved_at: reservedAt, car, time, waited_s: waited } = entry;
      const what = call ? `${call.floor} ${call.destination ? `→ ${call.destination}` : ARROWS[call.direction]}` : `${reservedAt} reservation`;
      return [what, car ?? "none", seconds(waited), time, why(entry)];
    });
    const none = events ? "Nothing has happened yet." : "Only an operator may see the events.";
    this.#fill("events", events ?? [], none, (entry) => [entry.time, entry.text, why(entry)]);
  }

  /** A button that tells the story of a call: the latest at its floor, unless it has a time. */
  whyButton(call) {
    const button = html("button", { "aria-label": `Explain ${call.floor} ${call.destination ? `to ${call.destination}` : call.direction}` }, "Why?");
    button.addEventListener("click", () => this.#explain(call));
    return button;
  }

  /** A row that is still wanted stays, so that a click or the focus is not lost. */
  #fill(id, entries, none, cells) {
    const [body, before, rows] = [byId(id), this.#shown.get(id) ?? new Map(), new Map()];
    for (const entry of entries) {
      let key = JSON.stringify(entry);
      while (rows.has(key)) key += " ";
      rows.set(key, before.get(key) ?? html("tr", {}, ...cells(entry).map((cell) => html("td", {}, cell))));
    }
    if (rows.size === 0) rows.set(none, before.get(none) ?? noRows(none, body));
    this.#shown.set(id, rows);
    setRows(body, [...rows.values()]);
  }

  async #explain(call) {
    const turn = ++this.#story;
    const show = ({ summary, lines = [], cars = [] }) => {
      const rows = (pairs) => pairs.map(([head, text]) => html("tr", {}, html("th", { scope: "row" }, head), html("td", {}, text)));
      setText(byId("story-summary"), summary);
      byId("story-lines").replaceChildren(...rows(lines));
      byId("story-cars").replaceChildren(...rows(cars));
      byId("story-cars-title").hidden = cars.length === 0;
    };
    show({ summary: "Reading the journal…" });
    byId("story").showModal();
    const known = Object.fromEntries(Object.entries(call).filter(([, value]) => value !== null));
    const story = await this.#ask("explain", { group: this.#group, ...known }, STORY_PATIENCE_MS).catch((error) => ({
      summary: `No explanation: ${error.message}.`,
    }));
    if (turn === this.#story) show(story ?? { summary: "The journal has no such call." });
  }
}
