// The tables of cars and calls, and the chart of waits.

import { ARROWS, byId, html, noRows, seconds, setRows, setText, svg, words } from "./dom.js";

export class Panels {
  #rows;
  #group;
  #calls = new Map();
  #noCalls = noRows("No button is lit.", byId("calls"));
  #whyButton;

  constructor({ cars }, setInGroup, whyButton) {
    this.#whyButton = whyButton;
    this.#rows = cars.map(({ id }) => {
      const row = { cells: [html("td"), html("td"), html("td")], button: html("button"), inGroup: true };
      row.button.addEventListener("click", () => {
        if (!row.inGroup) setInGroup(id, true);
        else if (confirm(takeOutQuestion(id, this.#group))) setInGroup(id, false);
      });
      row.element = html("tr", {}, html("th", { scope: "row" }, id), ...row.cells, html("td", {}, row.button));
      return row;
    });
    byId("cars").replaceChildren(...this.#rows.map((row) => row.element));
  }

  show({ group, minutes, may_operate: mayOperate }) {
    this.#group = group;
    group.cars.forEach((car, index) => showCar(this.#rows[index], car, mayOperate));
    this.#showCalls(group.hall_calls, mayOperate);
    showWaits(minutes);
  }

  #showCalls(calls, mayOperate) {
    const before = this.#calls;
    this.#calls = new Map();
    for (const call of [...calls].sort((a, b) => b.age_s - a.age_s)) {
      const { floor, direction } = call;
      const name = `${floor} ${ARROWS[direction]}`;
      const why = () => (mayOperate ? this.#whyButton({ floor, direction }) : "");
      const row = before.get(name) ?? html("tr", {}, ...["", "", "", "", why()].map((cell) => html("td", {}, cell)));
      const texts = [name + (call.priority ? " priority" : ""), call.car ?? "none", seconds(call.age_s), seconds(call.arrival_s)];
      texts.forEach((text, at) => setText(row.cells[at], text));
      row.classList.toggle("late", call.age_s > 60);
      this.#calls.set(name, row);
    }
    setRows(byId("calls"), calls.length ? [...this.#calls.values()] : [this.#noCalls]);
  }
}

function takeOutQuestion(id, { name, cars }) {
  const left = cars.filter((car) => car.id !== id && car.availability === "available").length;
  const outcome = left ? `That leaves ${left} of ${cars.length} cars in service.` : "That leaves no car in service, so no call will be answered.";
  return `Take car ${id} out of ${name}? ${outcome}`;
}

function showCar(row, car, mayOperate) {
  const [floor, load, state] = row.cells;
  const reasons = [car.mode !== "normal" && car.mode, ...car.faults].filter(Boolean).map(words);
  setText(floor, `${car.floor} ${ARROWS[car.moving] ?? ""}`);
  setText(load, car.load_percent === null ? "–" : `${Math.round(car.load_percent)}%`);
  setText(state, words(car.availability) + (reasons.length ? ` (${reasons.join(", ")})` : ""));
  state.dataset.availability = car.availability;

  const action = car.in_group ? "Take out" : "Put back";
  setText(row.button, action);
  row.button.setAttribute("aria-label", `${action} car ${car.id}`);
  row.button.disabled = !mayOperate;
  row.inGroup = car.in_group;
}

function showWaits(minutes) {
  const calls = minutes.reduce((sum, minute) => sum + minute.calls, 0);
  const mean = minutes.reduce((sum, minute) => sum + minute.total_s, 0) / calls;
  const longest = Math.max(...minutes.map((minute) => minute.longest_s));
  const summary = `${calls} answered: mean ${mean.toFixed(1)} s (solid), longest ${seconds(longest)} (faint)`;
  setText(byId("waits-summary"), calls ? summary : "No call has been answered in half an hour.");

  const [left, base, width] = [40, 104, 380 / minutes.length];
  const top = 20 * Math.max(1, Math.ceil(longest / 20));
  const y = (value) => base - (96 * value) / top;
  const bar = (kind, index, value) =>
    svg("rect", { class: kind, x: left + index * width, y: y(value), width: width - 2, height: base - y(value) });
  byId("waits").replaceChildren(
    ...[0, top / 2, top].flatMap((value) => [
      svg("line", { x1: left, x2: 420, y1: y(value), y2: y(value) }),
      svg("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, seconds(value)),
    ]),
    ...minutes.flatMap((minute, index) => [
      bar("longest", index, minute.longest_s),
      bar("mean", index, minute.total_s / (minute.calls || 1)),
    ]),
    svg("text", { x: left, y: 120 }, `${minutes.length} min ago`),
    svg("text", { x: 420, y: 120, "text-anchor": "end" }, "now"),
  );
}
