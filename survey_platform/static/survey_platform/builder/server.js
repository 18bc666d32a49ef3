// Sends the builder's requests. A reply that is not JSON is the sign-in page, or a failure.
const token = document.querySelector("[name=csrfmiddlewaretoken]").value;
const TIMEOUT_MS = 30000;

// Signing in again, in another tab, changes the token.
const currentToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? token;

export async function request(path, options = {}) {
  try {
    const headers = { "X-CSRFToken": currentToken(), ...options.headers };
    const answer = await fetch(path, { ...options, headers, redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (answer.type === "opaqueredirect" || answer.status === 403) return { status: 403, message: "You are signed out. Sign in from another tab, and then come back." };
    if (answer.status === 404) return { status: 404, message: "It has been deleted." };
    return { status: answer.status, ...(await answer.json()) };
  } catch {
    return { status: 0, message: "The server cannot be reached." };
  }
}
