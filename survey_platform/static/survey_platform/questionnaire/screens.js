// Shows a fetched page in place of this one, and gives each screen an entry in the browser's history.

// It stays through every change of screen, because a screen reader announces only changes inside it.
export const state = document.getElementById("state");

let entry = history.state?.entry ?? 0;

export function screenForm() {
  return document.getElementById("screen");
}

// How far the page is through the questionnaire. It is null for one that is no step, such as a refusal.
function position() {
  const form = screenForm();
  if (!form) return document.getElementById("end") ? Number.MAX_SAFE_INTEGER : null;
  const isBeyondStep = "isLastStep" in form.dataset || form.elements.screen.value.endsWith(":other_options");
  return Number(form.elements.step.value) + (isBeyondStep ? 0.5 : 0);
}

// Reloading resumes the draft, and shows no notice for a second time.
function plainAddress(address) {
  const url = new URL(address);
  url.searchParams.delete("step");
  url.searchParams.delete("notice");
  return url;
}

function record(address, mayAddEntry) {
  const [before, now] = [history.state?.position ?? null, position()];
  if (mayAddEntry && before !== null && now > before) {
    history.pushState({ entry: ++entry, position: now }, "", plainAddress(address));
  } else {
    history.replaceState({ entry, position: now ?? before }, "", plainAddress(address));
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
  record(address, mayAddEntry);
  document.dispatchEvent(new Event("screen-shown"));

  const start = document.querySelector("[autofocus]") ?? document.querySelector("h1");
  start.tabIndex = -1;
  scrollTo(0, 0);
  start.focus();
}

export function watchHistory({ open, submit }) {
  history.scrollRestoration = "manual";
  record(location.href, false);
  addEventListener("popstate", ({ state: target }) => {
    if (!target) return;
    const isBack = target.entry < entry;
    entry = target.entry;
    // The page's own Back button leaves entries behind that are no earlier than what is shown.
    if (isBack && entry > 0 && screenForm() && target.position >= position()) return history.back();
    // An edit may have changed what follows, so Forward presses Continue. It never presses Submit.
    const form = screenForm();
    const onward = !isBack && form?.elements.more_may_follow.value && form.querySelector("button[value=continue]");
    if (onward && target.position > position()) return submit(form, onward, { mayAddEntry: false });
    const url = new URL(location.href);
    url.searchParams.delete("again");
    url.searchParams.set("step", Math.min(Math.floor(target.position), 1e6));
    open(url.href, { mayAddEntry: false });
  });
}
