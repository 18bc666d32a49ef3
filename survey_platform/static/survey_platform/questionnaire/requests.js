// One attempt to reach the server. It throws if trying again could help.

const PATIENCE_MS = 20000;
// A browser finishes a request of up to 64 KiB even while its page closes.
const SMALL_BODY = 60000;

let serial = 0;

// Gives `{ json }` or `{ page }` with the answer's `ok`, `url` and `redirected`. With neither, the server refused it.
export async function request(address, fields, controller) {
  fields?.set("serial", (serial = Math.max(serial + 1, Date.now())));
  const size = fields?.toString().length ?? 0;
  // A slow line gets a further second for every 5 kB.
  const timer = setTimeout(() => controller.abort(), PATIENCE_MS + size / 5);
  try {
    const answer = await fetch(address, {
      method: fields ? "POST" : "GET",
      body: fields,
      headers: { "X-Requested-With": "fetch" },
      keepalive: Boolean(fields) && size < SMALL_BODY,
      signal: controller.signal,
    });
    const { ok, url, redirected, status } = answer;
    if (status >= 500 || status === 408) throw new Error(`The server answered ${status}.`);
    if (answer.headers.get("Content-Type") === "application/json" && status !== 429) {
      return { ok, json: await answer.json() };
    }
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    if (page.getElementById("state")) return { ok, url, redirected, page };
    // Another page in answer to a form is not from this site, but from something like a network's sign-in page.
    if (status === 429 || (ok && fields && !redirected)) throw new Error("The server did not take the request.");
    return { ok, url, redirected };
  } finally {
    clearTimeout(timer);
  }
}
