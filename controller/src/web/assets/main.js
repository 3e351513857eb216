// Asks the controller for one group five times a second, and hands each answer to the views.

import { byId, html, setText } from "./dom.js";
import { Journal } from "./journal.js";
import { Keypad } from "./keypad.js";
import { Panels } from "./panels.js";
import { get, pause, post } from "./requests.js";
import { Reservations } from "./reservations.js";
import { Shafts } from "./shafts.js";

const PERIOD_MS = 200;
const NAMES_PERIOD_MS = 5000;
const REFUSAL_SHOWN_MS = 6000;

let names = [];
let namesAsked = 0;
let views = { key: "", all: [] };
let refusal = { text: "", until: 0 };
let alerts = "";

/** The group that the address names, whether or not there is one. If it names none, the first. */
function chosen() {
  const named = (part) => new URLSearchParams(part.slice(1)).get("group");
  return named(location.hash) || named(location.search) || names[0];
}

async function send(path, fields) {
  try {
    await post(path, fields);
  } catch (error) {
    refusal = { text: `Not done: ${error.message}.`, until: Date.now() + REFUSAL_SHOWN_MS };
  }
}

function showAlerts(all) {
  const texts = [...all, Date.now() < refusal.until && refusal.text].filter(Boolean);
  if (alerts === texts.join()) return;
  alerts = texts.join();
  byId("alerts").replaceChildren(...texts.map((text) => html("p", {}, text)));
}

function show(state) {
  const { group, layout } = state;
  const key = JSON.stringify([group.name, layout]);
  if (views.key !== key) {
    const press = (floor, direction) => send("press", { group: group.name, floor, direction });
    const setInGroup = (car, inGroup) => send("service", { group: group.name, car, in_group: inGroup });
    const journal = new Journal(group.name, get);
    const panels = new Panels(layout, setInGroup, (call) => journal.whyButton(call));
    const keypad = new Keypad(group, layout);
    views = { key, journal, all: [new Shafts(layout, press, (floor) => keypad.startFrom(floor)), panels, keypad, new Reservations()] };
    document.body.classList.remove("no-group");
    byId("groups").value = group.name;
    document.title = `${group.name} · Hoistway`;
  }
  for (const view of views.all) view.show(state);

  const serving = group.cars.filter((car) => ["available", "watched"].includes(car.availability)).length;
  const cars = `${serving} of ${group.cars.length} cars in service${group.watch_only ? " · only watching" : ""}`;
  setText(byId("facts"), `${group.traffic.replace("_", "-")} traffic · ${cars}`);
  setText(byId("clock"), state.clock + (state.time_scale === 1 ? "" : ` · ${state.time_scale} times real speed`));
  showAlerts([
    group.fire_recall && "Fire recall. Every call is cancelled, and no new one is taken.",
    group.store_fault && `Calls are not being stored: ${group.store_fault}.`,
    ...group.cars.map((car) => car.trouble && `Car ${car.id}: ${car.trouble}`),
    ...group.alerts.map((alert) => alert.message),
    ...group.stuck_buttons.map(
      ({ floor, direction }) => `The ${direction} button at floor ${floor} is stuck. Cars come to it less often.`,
    ),
  ]);
}

function showNoGroup(name) {
  views = { key: "", all: [] };
  document.body.classList.add("no-group");
  document.title = "Hoistway";
  if (byId("groups").value) byId("groups").value = "";
  showAlerts([`There is no group "${name}" here. Choose one from the list.`]);
}

async function refreshNames() {
  const before = JSON.stringify(names);
  [names, namesAsked] = [await get("groups"), performance.now()];
  if (JSON.stringify(names) === before) return;
  byId("groups").replaceChildren(...names.map((name) => html("option", { value: name }, name)));
  byId("groups").value = chosen();
}

async function refresh() {
  try {
    // A reload may add a group or take one away.
    if (names.length === 0 || performance.now() - namesAsked > NAMES_PERIOD_MS) await refreshNames();
    if (!names.includes(chosen())) return showNoGroup(chosen());
    show(await get("group", { group: chosen() }));
    await views.journal.refresh();
    document.body.classList.remove("stale");
  } catch (error) {
    // A controller that comes back may have other groups.
    names = [];
    document.body.classList.add("stale");
    showAlerts([`This picture is out of date: ${error.message}. Trying again.`]);
  }
}

byId("groups").addEventListener("change", (event) => {
  location.hash = new URLSearchParams({ group: event.target.value });
});

let shown = performance.now();
requestAnimationFrame(function frame(now) {
  views.all[0]?.glide((now - shown) / 1000);
  shown = now;
  requestAnimationFrame(frame);
});

for (;;) {
  if (!document.hidden) await refresh();
  await pause(PERIOD_MS);
}
