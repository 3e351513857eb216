// A keypad for one landing: `landing?floor=G`, with `&group=NAME` if there are several.
//
// The latest party's car stays in view until their call ends. A change of car is shown for every
// call on the landing, and so is a car that is found late, since others may have keyed in meanwhile.

import { byId, html, seconds, setRows, setText } from "./dom.js";
import { get, keyIn, pause, post } from "./requests.js";

const PERIOD_MS = 300;
/** How long a message stays that has no open call behind it. */
const MESSAGE_MS = 8000;
const CAUSES = {
  car_unavailable: "The first car is out of service.",
  car_full: "The first car is full.",
  car_left_early: "The first car has left.",
};

const asked = new URLSearchParams(location.search);
const fields = byId("typed").elements;
let place = { group: asked.get("group") ?? "", ...(asked.has("floor") && { floor: asked.get("floor") }) };
let layout = "";
/** The latest party's call, and when it was answered. */
let mine = null;
let messageUntil = 0;
let changes = new Map();
/** The open calls that have been seen without a car. */
let waited = new Set();

function tell(lead, car = "", trip = "") {
  byId("car").style.setProperty("--letters", car.length);
  Object.entries({ lead, car, trip }).forEach(([id, text]) => setText(byId(id), text));
}

function tellCall({ car, destination, arrival_s: arrival, boarding }) {
  if (car) tell("Take car", car, `to floor ${destination}`);
  else tell("Please wait.", "", `A car to floor ${destination} will be shown here.`);
  setText(byId("due"), !car ? "" : boarding || arrival < 1 ? "It is here." : `It comes in about ${seconds(arrival)}.`);
  byId("cancel").hidden = false;
}

function tellMessage(lead, detail = "", forMs = MESSAGE_MS) {
  if (document.activeElement === byId("cancel")) fields.to.focus();
  [mine, messageUntil, byId("cancel").hidden] = [null, performance.now() + forMs, true];
  tell(lead, "", detail);
  setText(byId("due"), "");
}

async function choose(to) {
  if (!fields.people.reportValidity()) return;
  const party = { to, people: fields.people.valueAsNumber, accessible: fields.accessible.checked };
  byId("typed").reset();
  // A screen reader then speaks the answer, even if it is the same as the last.
  tellMessage("", "", Infinity);
  try {
    const call = await keyIn({ ...place, ...party });
    if (call.ended) return tellMessage("That took too long.", "Please choose your floor again.");
    mine = { id: call.id, since: performance.now() };
    tellCall(call);
  } catch (error) {
    tellMessage("That did not work.", error.message.replace(/^\w+: /, ""));
  }
}

async function cancel() {
  const done = post("withdraw", { group: place.group, id: mine.id });
  await done.then(() => tellMessage("Cancelled."), (error) => tellMessage("That did not work.", error.message));
}

function showChoices(title, key, values) {
  const link = (value) => html("a", { href: `?${new URLSearchParams({ ...place, [key]: value })}` }, value);
  setText(byId("title"), title);
  byId("choices").replaceChildren(...values.map(link));
  [byId("choices").hidden, byId("landing").hidden] = [false, true];
}

function showLayout({ group, floor, keypads, destinations, locked_floors: locked }) {
  if (!keypads.includes(floor)) {
    delete place.floor;
    return showChoices(keypads.length ? "Which landing is this?" : `No landing of ${group} has a keypad.`, "floor", keypads);
  }
  const key = (label) => {
    const isLocked = locked.includes(label);
    const name = `Floor ${label}${isLocked ? ", locked" : ""}`;
    const button = html("button", { "aria-label": name, class: isLocked ? "locked" : "" }, label, ...(isLocked ? [html("small", {}, "locked")] : []));
    button.addEventListener("click", () => choose(label));
    return button;
  };
  document.title = `Lifts at floor ${floor}`;
  setText(byId("title"), document.title);
  // A lock may change while someone is choosing by keyboard.
  const focused = [...byId("floors").children].indexOf(document.activeElement);
  byId("floors").replaceChildren(...destinations.map(key));
  byId("floors").children[focused]?.focus();
  [byId("choices").hidden, byId("landing").hidden] = [true, false];
}

/** `askedAt` is when these were asked for. A call that was placed after that may be missing. */
function showCalls(calls, askedAt) {
  const own = calls.find((call) => call.id === mine?.id);
  if (own) tellCall(own);
  else if (mine ? mine.since < askedAt : messageUntil < askedAt) tellMessage("Choose your floor.", "", Infinity);

  const change = ({ destination, car, change_cause: cause }) =>
    `Change for floor ${destination}: ${car ? `take car ${car}` : "please wait for another car"}. ${CAUSES[cause] ?? ""}`;
  waited = new Set(calls.filter((call) => !call.car || waited.has(call.id)).map((call) => call.id));
  const isLate = (call) => call !== own && call.car && !call.change_cause && waited.has(call.id);
  const late = calls.filter(isLate).map(({ destination, car }) => `For floor ${destination}: take car ${car}.`);
  const texts = [...calls.filter((call) => call.change_cause).map(change), ...late];
  changes = new Map(texts.map((text) => [text, changes.get(text) ?? html("p", {}, text)]));
  setRows(byId("changes"), [...changes.values()]);

  const promised = [...new Set(calls.filter((call) => call.car).map((call) => `Floor ${call.destination}: car ${call.car}`))];
  if (byId("board").textContent !== promised.join("")) byId("board").replaceChildren(...promised.map((text) => html("li", {}, text)));
}

function warn(text) {
  if (byId("alerts").textContent !== text) byId("alerts").replaceChildren(...(text ? [html("p", {}, text)] : []));
}

async function refresh() {
  if (!place.group) {
    const names = await get("groups");
    if (names.length > 1) return layout || showChoices((layout = "Which lifts are these?"), "group", names);
    place = { ...place, group: names[0] };
  }
  const askedAt = performance.now();
  const { calls, fire_recall: isInRecall, ...state } = await get("landing", place);
  if (layout !== JSON.stringify(state)) showLayout(state);
  layout = JSON.stringify(state);
  showCalls(calls, askedAt);
  warn(isInRecall ? "Fire recall. Do not use the lifts." : "");
}

byId("typed").addEventListener("submit", (event) => {
  event.preventDefault();
  choose(fields.to.value);
});
byId("cancel").addEventListener("click", cancel);

for (;;) {
  await refresh().catch((error) => warn(`This keypad is out of order: ${error.message}.`));
  await pause(PERIOD_MS);
}
