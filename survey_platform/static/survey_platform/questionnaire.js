// Improves a questionnaire's page, which works without it: autosave, and small helps with choices.
const form = document.getElementById("screen");
const status = document.getElementById("saving");
const warning = document.getElementById("warning");
const words = form.dataset;
const QUIET_MS = 2000;
const LONGEST_RETRY_MS = 15000;

let timer = 0;
let retryMs = QUIET_MS;
let hasChanges = false;
let isSaving = false;
let isStopped = false;

function saveIn(delay) {
  clearTimeout(timer);
  timer = setTimeout(save, delay);
}

function warn(message) {
  warning.textContent = message;
  warning.hidden = false;
  warning.scrollIntoView({ block: "nearest" });
}

async function save() {
  if (!hasChanges || isSaving || isStopped) return;
  const body = new URLSearchParams(new FormData(form));
  body.set("action", "save");
  hasChanges = false;
  isSaving = true;
  status.textContent = words.saving;
  try {
    // A browser finishes a small request even while its page closes.
    const options = { method: "POST", body, keepalive: body.toString().length < 60000, signal: AbortSignal.timeout(20000) };
    const answer = await fetch(form.getAttribute("action"), options);
    if (answer.status === 409) {
      isStopped = true;
      status.textContent = "";
      return warn((await answer.json()).message);
    }
    if (!answer.ok) throw new Error(answer.statusText);
    const saved = await answer.json();
    form.elements.sitting.value = saved.sitting;
    form.elements.revision.value = saved.revision;
    status.textContent = words.saved;
    retryMs = QUIET_MS;
  } catch {
    hasChanges = true;
    status.textContent = words.offline;
    retryMs = Math.min(retryMs * 1.5, LONGEST_RETRY_MS);
  } finally {
    isSaving = false;
    if (hasChanges) saveIn(retryMs);
  }
}

function changed() {
  hasChanges = true;
  if (status.textContent === words.saved) status.textContent = "";
  saveIn(QUIET_MS);
  for (const button of form.querySelectorAll(".clear")) {
    button.hidden = !button.closest("fieldset").querySelector(":checked");
  }
}

// An exclusive option unticks the others, and any other unticks it.
function keepExclusive(box) {
  for (const other of box.closest("fieldset").querySelectorAll("input:checked")) {
    if (other !== box && ("exclusive" in box.dataset || "exclusive" in other.dataset)) other.checked = false;
  }
}

// Putting an option in one place of a ranking swaps it out of any other.
function keepRanking(select) {
  const all = [...select.closest(".places").querySelectorAll("select")];
  const twin = all.find((other) => other !== select && other.value && other.value === select.value);
  if (twin) twin.value = select.dataset.before;
  for (const each of all) each.dataset.before = each.value;
}

for (const select of form.querySelectorAll(".places select")) select.dataset.before = select.value;
for (const button of form.querySelectorAll(".clear")) {
  const group = button.closest("fieldset");
  button.hidden = !group.querySelector(":checked");
  button.addEventListener("click", () => {
    for (const radio of group.querySelectorAll(":checked")) radio.checked = false;
    group.querySelector("input").focus();
    changed();
  });
}

form.addEventListener("input", ({ target }) => {
  if (target.type === "checkbox" && target.checked) keepExclusive(target);
  if (target.closest(".places")) keepRanking(target);
  changed();
});
form.addEventListener("submit", (event) => {
  if (!navigator.onLine) {
    // The browser's own error page would take what was typed with it.
    event.preventDefault();
    status.textContent = words.offline;
  } else if (event.submitter?.dataset.confirm && !confirm(event.submitter.dataset.confirm)) {
    event.preventDefault();
  } else {
    hasChanges = false;
  }
});
addEventListener("online", save);
document.addEventListener("visibilitychange", () => document.hidden && save());
