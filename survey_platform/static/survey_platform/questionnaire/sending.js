// Sends the page's requests one at a time, and repeats each until the server has answered it.
import * as copies from "./copies.js";
import { badDates, checkDates } from "./dates.js";
import { request } from "./requests.js";
import { screenForm, show, state } from "./screens.js";
import { hasProblem, showStatus, showWarning } from "./status.js";

const AUTOSAVE = "save";
const RECOVER = "recover";
const AUTOSAVE_DELAY_MS = 2000;
const SLOW_MS = 5000;
const LONGEST_RETRY_MS = 10000;

// Edits are counted, so that a reply from the server confirms only the edits that its request carried.
let edits = 0;
let savedEdits = 0;
// True after the server has refused the screen. Only an edit or a button press sends it again.
let isPaused = false;
// The request that a button or link has asked for, and the unsent copies from earlier loads of the page.
let pending = null;
let toRecover = [];
const recovered = new Set();
let attempt = null;
let timer = 0;
let retryMs = AUTOSAVE_DELAY_MS;

export function hasUnsent() {
  return edits !== savedEdits || Boolean(pending?.form);
}

export function noteEdit() {
  edits += 1;
  isPaused = false;
  copies.save(copies.copyOf(screenForm()));
  if (pending && attempt?.job !== pending) dropPending();
  if (!hasProblem()) showStatus("");
  sendIn(AUTOSAVE_DELAY_MS);
}

export function reportIncompleteDate() {
  checkDates(screenForm().elements);
  showStatus("partly", { isProblem: true });
}

export function submit(form, button, { mayAddEntry = true } = {}) {
  if (pending?.isPress && attempt?.job === pending && !hasProblem()) return;
  // Signing out in another tab has removed the copy.
  if (form === screenForm() && edits !== savedEdits) copies.save(copies.copyOf(form));
  startJob({ form, button, edits, isPress: true, address: form.getAttribute("action"), mayAddEntry });
}

export function open(address, { mayAddEntry = true } = {}) {
  startJob({ address, mayAddEntry });
}

export function discardCopy(form) {
  copies.remove(form.elements.key.value);
  form.closest(".unsaved").remove();
}

// Restores unsent copies. A copy of the current screen goes into its inputs, and any other is sent to the server.
export function recoverCopies() {
  const form = screenForm();
  toRecover = copies.load();
  const newest = toRecover.at(-1);
  if (form && newest && copies.fitsForm(newest, form)) {
    copies.fill(form, toRecover.pop());
    document.dispatchEvent(new Event("screen-shown"));
    // With the copy's key, the server does not mistake the copy for a conflict with another tab.
    form.elements.key.value = newest.key;
    edits += 1;
    pending = { form, edits, action: RECOVER, address: form.getAttribute("action") };
  }
  sendNow();
}

export function sendNow() {
  sendIn(0);
}

function startJob(job) {
  pending = job;
  retryMs = AUTOSAVE_DELAY_MS;
  showWarning("");
  // A request that is still under way may never be answered. The server ignores it if it arrives later than this one.
  attempt?.controller.abort();
  attempt = null;
  send();
}

// Drops the pending request, because a later retry would replace the page while somebody is typing.
function dropPending() {
  if (pending.isPress) showWarning(state.dataset.again);
  pending = null;
}

function sendIn(delay) {
  clearTimeout(timer);
  // Timers do not run in a page that is closing.
  if (delay) timer = setTimeout(send, delay);
  else send();
}

function nextJob() {
  const form = screenForm();
  if (pending?.form) return pending;
  if (edits !== savedEdits && !isPaused) return { form, edits, action: AUTOSAVE, address: form.getAttribute("action") };
  if (pending) return pending;
  const [copy] = toRecover;
  return copy && { copy, edits, action: RECOVER, address: location.pathname + copy.search };
}

function fieldsOf({ form, button, copy, action }) {
  if (!form && !copy) return undefined;
  const fields = new URLSearchParams(copy?.fields ?? new FormData(form));
  if (button?.name) fields.set(button.name, button.value);
  if (action) fields.set("action", action);
  return fields;
}

function setBusy(isBusy) {
  for (const button of document.querySelectorAll("button[name]")) button.ariaDisabled = isBusy ? "true" : null;
}

function showOffline() {
  setBusy(false);
  showStatus(pending ? "waiting" : "offline", { isProblem: true });
}

async function send() {
  const job = !attempt && nextJob();
  if (!job) return;
  const thisAttempt = (attempt = { job, controller: new AbortController() });
  const slow = setTimeout(() => attempt === thisAttempt && showOffline(), SLOW_MS);
  if (!hasProblem()) showStatus(job.form ? "saving" : "");
  if (!hasProblem()) setBusy(job.action !== AUTOSAVE);
  const reply = await request(job.address, fieldsOf(job), thisAttempt.controller).catch(() => null);
  clearTimeout(slow);
  if (attempt !== thisAttempt) return;
  attempt = null;
  setBusy(false);
  if (reply) {
    retryMs = AUTOSAVE_DELAY_MS;
    if (job === pending) pending = null;
    (job.action === AUTOSAVE ? handleAutosaveReply : handlePageReply)(job, reply);
    sendIn(edits !== savedEdits && !isPaused && !pending ? AUTOSAVE_DELAY_MS : 0);
  } else {
    if (job === pending && job.form && job.edits !== edits) dropPending();
    showOffline();
    sendIn(retryMs);
    retryMs = Math.min(retryMs * 1.5, LONGEST_RETRY_MS);
  }
}

function showRefusal(message, signInAddress) {
  isPaused = true;
  showStatus(edits === savedEdits ? "" : "unsaved");
  showWarning(message ?? state.dataset.failed, signInAddress);
}

function handleAutosaveReply({ form, edits: sentEdits }, { ok, json }) {
  if (!ok || !json) {
    form.elements.replaces.value = json?.replaces ?? "";
    return showRefusal(json?.message, json?.link);
  }
  copies.remove(form.elements.key.value);
  for (const [name, value] of Object.entries({ ...json, replaces: "" })) form.elements[name].value = value;
  savedEdits = sentEdits;
  if (document.getElementById("warning").textContent !== state.dataset.again) showWarning("");
  if (edits !== savedEdits) {
    copies.save(copies.copyOf(form));
    showStatus("");
  } else if (badDates(form.elements).length) {
    showStatus("partly", { isProblem: true });
  } else {
    showStatus("saved");
  }
}

// Whether the screen being replaced has edits that the request did not carry. A copy is recovered only once.
function hasEditsBesides(job, form) {
  if (edits === savedEdits) return false;
  return edits !== job.edits || Boolean(job.copy && !recovered.has(form.elements.key.value));
}

function handlePageReply(job, { page, url, redirected }) {
  if (job.copy) recovered.add(toRecover.shift().key);
  if (!page) return redirected ? location.assign(url) : showRefusal();
  const refusal = page.getElementById("refusal");
  const form = screenForm();
  // The screen stays, with its text, for as long as the server has not taken it.
  if (refusal && !redirected && form && (job.form || job.copy)) {
    return showRefusal(refusal.querySelector("h1").textContent, refusal.querySelector("a")?.href);
  }

  if (job.button?.value === "start_again") {
    for (const copy of copies.load()) copies.remove(copy.key);
    toRecover = [];
  } else if (form && hasEditsBesides(job, form)) {
    toRecover.push(copies.copyOf(form));
  } else if (job.form && (redirected || !refusal)) {
    copies.remove(job.form.elements.key.value);
  }
  if (job.copy && (redirected || !refusal)) copies.remove(job.copy.key);
  replaceScreen(page, redirected || !(job.form || job.copy) ? url : location.href, job);
}

function replaceScreen(page, address, job) {
  // If there is no draft to put them in, the texts of several copies are shown one below the other.
  const hasNoScreen = !screenForm() && !page.getElementById("screen");
  const shownBefore = job.copy && hasNoScreen ? document.querySelectorAll(".unsaved") : [];
  show(page, address, job);
  document.querySelector("main").append(...shownBefore);
  for (const button of document.querySelectorAll(".discard-copy")) button.hidden = false;

  const form = screenForm();
  savedEdits = edits;
  isPaused = Boolean(form) && "isUnsent" in form.dataset;
  if (isPaused) {
    edits += 1;
    copies.save(copies.copyOf(form));
  }
  showWarning("");
  showStatus(isPaused ? "unsaved" : "");

  // No copy stays in the browser after the last page. Copies that other pages left are shown before moving on.
  if (document.getElementById("end")) toRecover = copies.load();
  const redirectLink = document.querySelector("[data-follow]");
  if (redirectLink && !toRecover.length && !document.querySelector(".unsaved")) redirectLink.click();
}
