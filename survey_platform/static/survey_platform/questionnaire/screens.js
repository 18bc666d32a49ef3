// Shows a fetched page in place of this one, and gives each screen an entry in the browser's history.

// This element is never replaced, because a screen reader announces changes only in a live region that stays.
export const state = document.getElementById("state");

let entry = history.state?.entry ?? 0;

export function screenForm() {
  return document.getElementById("screen");
}

// Returns how far into the questionnaire this page is, or null if it is not a step, such as an error page.
function position() {
  const form = screenForm();
  if (!form) return document.getElementById("end") ? Number.MAX_SAFE_INTEGER : null;
  const isBeyondStep = "isLastStep" in form.dataset || form.elements.screen.value.endsWith(":other_options");
  return Number(form.elements.step.value) + (isBeyondStep ? 0.5 : 0);
}

// Removes `step` and `notice`, so that a reload resumes the draft and does not repeat the notice.
function reloadUrl(address) {
  const url = new URL(address);
  url.searchParams.delete("step");
  url.searchParams.delete("notice");
  return url;
}

function recordInHistory(address, mayAddEntry) {
  const [before, now] = [history.state?.position ?? null, position()];
  if (mayAddEntry && before !== null && now > before) {
    history.pushState({ entry: ++entry, position: now }, "", reloadUrl(address));
  } else {
    history.replaceState({ entry, position: now ?? before }, "", reloadUrl(address));
  }
}

export function show(page, address, { mayAddEntry }) {
  const newState = page.getElementById("state");
  Object.assign(state.dataset, newState.dataset);
  state.lang = newState.lang;
  for (const name of ["lang", "dir"]) document.documentElement[name] = page.documentElement[name];
  document.title = page.title;

  const parts = [...page.body.children];
  for (const old of [...document.body.children]) if (old !== state) old.remove();
  state.before(...parts.slice(0, parts.indexOf(newState)));
  state.after(...parts.slice(parts.indexOf(newState) + 1));
  recordInHistory(address, mayAddEntry);
  document.dispatchEvent(new Event("screen-shown"));

  const start = document.querySelector("[autofocus]") ?? document.querySelector("h1");
  start.tabIndex = -1;
  scrollTo(0, 0);
  start.focus();
}

export function watchHistory({ open, submit }) {
  history.scrollRestoration = "manual";
  recordInHistory(location.href, false);
  addEventListener("popstate", ({ state: target }) => {
    if (!target) return;
    const isBack = target.entry < entry;
    entry = target.entry;
    // Skips the history entries that the page's own Back button left behind, which are not earlier than this screen.
    if (isBack && entry > 0 && screenForm() && target.position >= position()) return history.back();
    // An edit may have changed what follows, so Forward presses Continue. It never presses Submit.
    const form = screenForm();
    const continueButton = !isBack && form?.elements.more_may_follow.value && form.querySelector("button[value=continue]");
    if (continueButton && target.position > position()) return submit(form, continueButton, { mayAddEntry: false });
    const url = new URL(location.href);
    url.searchParams.delete("again");
    url.searchParams.set("step", Math.min(Math.floor(target.position), 1e6));
    open(url.href, { mayAddEntry: false });
  });
}
