// The building: a row for each floor with its hall buttons, and a shaft for each car.

import { ARROWS, byId, html, setText } from "./dom.js";

/** A car reports its position only now and then, so it is drawn on a spring that follows it. */
const STIFFNESS_PER_S = { moving: 7, standing: 25 };
/** The drawing lags, so its doors stay shut until it is within this many floors of the landing. */
const LEVEL = 0.1;
/** Above this many floors, the building can be shrunk to fit, with a label on every tenth floor. */
const TALL = 30;
const STILL = matchMedia("(prefers-reduced-motion: reduce)");

export class Shafts {
  #buttons = new Map();
  #keypads = new Map();
  #cars = [];
  #floors;

  constructor({ floors, cars }, press, useKeypad) {
    this.#floors = floors;
    const landings = html("div", { class: "landings" }, ...floors.map((floor) => this.#landing(floor, press, useKeypad)).reverse());
    landings.addEventListener("keydown", (event) => this.#walk(event));
    [...this.#buttons.values(), ...this.#keypads.values()][0].button.tabIndex = 0;

    const heads = cars.map(({ id }) => html("div", { class: "head", title: id }, id));
    const grid = html("div", { class: "grid" }, html("div", { class: "head" }), ...heads, landings, ...cars.map((car) => this.#shaft(car)));
    grid.style.setProperty("--floors", floors.length);
    grid.style.setProperty("--cars", cars.length);
    byId("overview").hidden = floors.length <= TALL;
    byId("building").replaceChildren(grid);
    byId("building").scrollTop = byId("building").scrollHeight;
  }

  #landing({ label, buttons, has_keypad: hasKeypad }, press, useKeypad) {
    const cells = hasKeypad ? [this.#keypad(label, useKeypad)] : this.#hallButtons(label, buttons, press);
    return html("div", { class: "landing" }, html("span", { class: /0$|^\D*$/.test(label) ? "label round" : "label", title: label }, label), ...cells);
  }

  #keypad(label, useKeypad) {
    const holder = html("small");
    const button = html("button", { class: "keypad", tabindex: -1, "aria-label": `Keypad at ${label}` }, holder);
    button.addEventListener("click", () => useKeypad(label));
    this.#keypads.set(label, { button, holder });
    return button;
  }

  #hallButtons(label, buttons, press) {
    return ["up", "down"].map((direction) => {
      if (!buttons.includes(direction)) return html("span");
      const holder = html("small");
      const attributes = { class: direction, tabindex: -1, "aria-label": `Call ${direction} at ${label}` };
      const button = html("button", attributes, ARROWS[direction], holder);
      button.addEventListener("click", () => press(label, direction));
      this.#buttons.set(`${direction} ${label}`, { button, holder });
      return button;
    });
  }

  #shaft({ id, serves }) {
    const served = new Set(serves);
    const cells = this.#floors.map((_, floor) => html("div", { class: served.has(floor) ? "cell" : "cell blind" }));
    const lantern = html("b");
    const load = html("i");
    const box = html("div", { class: "car", "data-car": id }, html("u"), html("u"), load, lantern);
    this.#cars.push({ box, cells, lantern, load, height: null, speed: 0, goal: 0, doors: "closed" });
    return html("div", { class: "shaft", "aria-hidden": true }, ...[...cells].reverse(), box);
  }

  /** One tab stop for all the buttons, and the arrow keys between them. */
  #walk(event) {
    const rows = [...event.currentTarget.children].map((row) => [...row.querySelectorAll("button")]).filter((row) => row.length);
    const row = rows.findIndex((buttons) => buttons.includes(event.target));
    const like = (buttons) => buttons?.find((button) => button.classList[0] === event.target.classList[0]) ?? buttons?.[0];
    const next = {
      ArrowUp: like(rows[row - 1]),
      ArrowDown: like(rows[row + 1]),
      ArrowLeft: rows[row][0],
      ArrowRight: rows[row].at(-1),
      Home: like(rows[0]),
      End: like(rows.at(-1)),
    }[event.key];
    if (!next) return;
    event.preventDefault();
    for (const { button } of [...this.#buttons.values(), ...this.#keypads.values()]) button.tabIndex = button === next ? 0 : -1;
    next.focus();
  }

  show({ group, may_press: mayPress }) {
    const lit = new Map(group.hall_calls.map((call) => [`${call.direction} ${call.floor}`, call]));
    for (const [key, { button, holder }] of this.#buttons) {
      button.setAttribute("aria-pressed", lit.has(key));
      button.disabled = !mayPress || group.fire_recall;
      setText(holder, lit.get(key)?.car ?? "");
    }
    for (const [label, { button, holder }] of this.#keypads) {
      const calls = group.destination_calls.filter((call) => call.origin === label);
      button.classList.toggle("lit", calls.length > 0);
      setText(holder, [...new Set(calls.map((call) => call.car ?? "?"))].sort().join(" "));
    }
    group.cars.forEach((car, index) => {
      const view = this.#cars[index];
      view.goal = car.position_floors;
      view.doors = car.doors;
      view.box.dataset.availability = car.availability;
      view.load.style.width = `${Math.min(car.load_percent ?? 0, 100)}%`;
      setText(view.lantern, ARROWS[car.lantern] ?? "");
      const promised = group.destination_calls.filter((call) => call.car === car.id && !call.boarding);
      view.cells.forEach((cell, floor) => {
        const { label } = this.#floors[floor];
        cell.classList.toggle("wanted", car.car_calls.includes(label));
        cell.classList.toggle("locked", group.locked_floors.includes(label));
        cell.dataset.promised = promised.reduce((people, call) => people + (call.origin === label ? call.people : 0), 0);
      });
    });
  }

  /** Moves each car on by one frame. The spring is critically damped, and solved exactly. */
  glide(seconds) {
    for (const car of this.#cars) {
      const stiffness = STIFFNESS_PER_S[car.doors === "closed" ? "moving" : "standing"];
      const fade = Math.exp(-stiffness * seconds);
      const offset = car.height === null || STILL.matches ? 0 : car.height - car.goal;
      const drift = (car.speed + stiffness * offset) * seconds;
      car.height = car.goal + (offset + drift) * fade;
      car.speed = (car.speed - stiffness * drift) * fade;
      car.box.dataset.doors = Math.abs(car.height - car.goal) < LEVEL ? car.doors : "closed";
      car.box.style.transform = `translateY(calc(${-car.height.toFixed(3)} * var(--row)))`;
    }
  }
}
