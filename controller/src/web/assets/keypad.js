// The dashboard's keypad, and who is promised to which car.

import { byId, html, noRows, seconds, setRows, setText } from "./dom.js";
import { keyIn } from "./requests.js";

export class Keypad {
  #fields = byId("keypad").elements;
  #rows;
  #noCalls = noRows("Nobody is waiting for a promised car.", byId("promises"));

  constructor({ name, keypads }, { floors, cars }) {
    const options = (labels) => labels.map((label) => html("option", { value: label }, label));
    this.#fields.floor.replaceChildren(...options(keypads));
    this.#fields.to.replaceChildren(...options(floors.map((floor) => floor.label)));
    this.#fields.to.selectedIndex = keypads[0] === floors[0].label ? floors.length - 1 : 0;
    this.#rows = [...cars.map((car) => car.id), null].map((car) => ({
      car,
      element: html("tr", {}, html("th", { scope: "row" }, car ?? "none"), html("td")),
    }));
    byId("keypads").hidden = keypads.length === 0;
    document.body.classList.toggle("with-keypads", keypads.length > 0);
    byId("landing-link").search = new URLSearchParams({ group: name });
    setText(byId("keypad-answer"), "");
    byId("keypad").onsubmit = (event) => {
      event.preventDefault();
      this.#keyIn(name);
    };
  }

  startFrom(floor) {
    this.#fields.floor.value = floor;
    this.#fields.to.focus();
  }

  show({ group, may_press: mayPress }) {
    this.#fields.key.disabled = !mayPress || group.fire_recall;
    const rows = this.#rows.filter(({ car, element }) => {
      const calls = group.destination_calls.filter((call) => call.car === car);
      setText(element.cells[1], describe(calls));
      return calls.length > 0;
    });
    setRows(byId("promises"), rows.length ? rows.map((row) => row.element) : [this.#noCalls]);
  }

  async #keyIn(group) {
    const { floor, to, people, accessible } = this.#fields;
    const fields = { group, floor: floor.value, to: to.value, people: people.valueAsNumber, accessible: accessible.checked };
    const told = ({ car, arrival_s: arrival, ended }) =>
      ended ? "That call has ended already." : car ? `Take car ${car}, due in ${seconds(arrival)}.` : "No car is available yet.";
    setText(byId("keypad-answer"), await keyIn(fields).then(told, (error) => `Not done: ${error.message}.`));
  }
}

/** One line for each landing, as in `G → 7, 9 ×2 (in 12 s)`. */
function describe(calls) {
  const landings = new Map();
  for (const call of calls) {
    const landing = landings.get(call.origin) ?? { floors: new Map(), first: call };
    const floor = call.destination + (call.priority ? " priority" : "");
    landing.floors.set(floor, (landing.floors.get(floor) ?? 0) + call.people);
    landings.set(call.origin, landing);
  }
  const line = ([origin, { floors, first }]) => {
    const parties = [...floors].map(([floor, people]) => (people > 1 ? `${floor} ×${people}` : floor));
    const when = first.boarding ? " (boarding)" : first.arrival_s === null ? "" : ` (in ${seconds(first.arrival_s)})`;
    return `${origin} → ${parties.join(", ")}${when}`;
  };
  return [...landings].map(line).join("\n");
}
