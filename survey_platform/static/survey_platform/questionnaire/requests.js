// Makes one request to the server. It throws an error if a retry could succeed.

const TIMEOUT_MS = 20000;
// A browser finishes a request of up to 64 KiB even while its page closes.
const KEEPALIVE_MAX_BYTES = 60000;

let serial = 0;

// Returns `{ json }` or `{ page }`, with the response's `ok`, `url` and `redirected`. A refusal has neither.
export async function request(address, fields, controller) {
  fields?.set("serial", (serial = Math.max(serial + 1, Date.now())));
  const size = fields?.toString().length ?? 0;
  // A slow line gets a further second for every 5 kB.
  const timer = setTimeout(() => controller.abort(), TIMEOUT_MS + size / 5);
  try {
    const response = await fetch(address, {
      method: fields ? "POST" : "GET",
      body: fields,
      headers: { "X-Requested-With": "fetch" },
      keepalive: Boolean(fields) && size < KEEPALIVE_MAX_BYTES,
      signal: controller.signal,
    });
    const { ok, url, redirected, status } = response;
    if (status >= 500 || status === 408) throw new Error(`The server answered ${status}.`);
    if (response.headers.get("Content-Type") === "application/json" && status !== 429) {
      return { ok, json: await response.json() };
    }
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (page.getElementById("state")) return { ok, url, redirected, page };
    // Any other page in reply to a POST comes from something else, such as a Wi-Fi network's sign-in page.
    if (status === 429 || (ok && fields && !redirected)) throw new Error("The server did not take the request.");
    return { ok, url, redirected };
  } finally {
    clearTimeout(timer);
  }
}
