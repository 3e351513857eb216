// Talks to the controller.

const PATIENCE_MS = 3000;
/** A change waits for the store, which may take this long to give up. */
const CHANGE_PATIENCE_MS = 6000;
const KEYING_TRIES = 3;

/** The controller is out of reach or on standby, so a change may or may not have been made. */
class NoAnswer extends Error {}

async function ask(path, options, patience) {
  const signal = AbortSignal.timeout(patience);
  const response = await fetch(`dashboard/${path}`, { ...options, signal }).catch(() => {
    throw new NoAnswer("the controller does not answer");
  });
  if (!response.ok) throw new (response.status === 503 ? NoAnswer : Error)((await response.text()).trim());
  return response.json();
}

export const get = (path, fields = {}, patience = PATIENCE_MS) => ask(`${path}?${new URLSearchParams(fields)}`, {}, patience);

export function post(path, fields) {
  const options = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(fields) };
  return ask(path, options, CHANGE_PATIENCE_MS);
}

/** Places a destination call. Its tries share a request id, and so add only one party. */
export async function keyIn(fields) {
  const request = { ...fields, request_id: crypto.getRandomValues(new Uint32Array(4)).join("-") };
  for (let tries = 1; ; tries++) {
    try {
      return await post("key", request);
    } catch (error) {
      if (!(error instanceof NoAnswer) || tries === KEYING_TRIES) throw error;
      await pause(500);
    }
  }
}

export const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));
