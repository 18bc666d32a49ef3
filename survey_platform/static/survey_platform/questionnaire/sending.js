// Sends the page's requests one at a time, and repeats each until the server has answered it.
import * as copies from "./copies.js";
import { badDates, checkDates } from "./dates.js";
import { request } from "./requests.js";
import { screenForm, show, state } from "./screens.js";
import { isInTrouble, say, warn } from "./status.js";

const AUTOSAVE = "save";
const RECOVER = "recover";
const QUIET_MS = 2000;
const SLOW_MS = 5000;
const LONGEST_RETRY_MS = 10000;

// Each edit of the screen is counted, so that an answer from the server confirms only those that it was sent.
let edits = 0;
let savedEdits = 0;
// The server has refused the screen as it is, and only an edit or a button sends it again.
let isPaused = false;
// What a button or link has asked for, and the copies that earlier loads of the page have left.
let wanted = null;
let toRecover = [];
const recovered = new Set();
let attempt = null;
let timer = 0;
let retryMs = QUIET_MS;

export function hasUnsent() {
  return edits !== savedEdits || Boolean(wanted?.form);
}

export function edited() {
  edits += 1;
  isPaused = false;
  copies.keep(copies.copyOf(screenForm()));
  if (wanted && attempt?.job !== wanted) stopWaiting();
  if (!isInTrouble()) say("");
  sendIn(QUIET_MS);
}

export function dateWasLeft() {
  checkDates(screenForm().elements);
  say("partly", { isTrouble: true });
}

export function submit(form, button, { mayAddEntry = true } = {}) {
  if (wanted?.isPress && attempt?.job === wanted && !isInTrouble()) return;
  // Signing out in another tab has removed the copy.
  if (form === screenForm() && edits !== savedEdits) copies.keep(copies.copyOf(form));
  want({ form, button, edits, isPress: true, address: form.getAttribute("action"), mayAddEntry });
}

export function open(address, { mayAddEntry = true } = {}) {
  want({ address, mayAddEntry });
}

export function discardCopy(form) {
  copies.remove(form.elements.key.value);
  form.closest(".unsaved").remove();
}

// A copy of this very screen goes back into its inputs. The server decides what becomes of any other.
export function recoverCopies() {
  const form = screenForm();
  toRecover = copies.kept();
  const newest = toRecover.at(-1);
  if (form && newest && copies.fits(newest, form)) {
    copies.fill(form, toRecover.pop());
    document.dispatchEvent(new Event("screen-shown"));
    // Under its own key, the server knows the copy from another tab's changes.
    form.elements.key.value = newest.key;
    edits += 1;
    wanted = { form, edits, action: RECOVER, address: form.getAttribute("action") };
  }
  tryNow();
}

export function tryNow() {
  sendIn(0);
}

function want(job) {
  wanted = job;
  retryMs = QUIET_MS;
  warn("");
  // A request that is still under way may never be answered. The server ignores it if it arrives later than this one.
  attempt?.controller.abort();
  attempt = null;
  send();
}

// Going on by itself would take the page away from somebody who is typing.
function stopWaiting() {
  if (wanted.isPress) warn(state.dataset.again);
  wanted = null;
}

function sendIn(delay) {
  clearTimeout(timer);
  // Timers do not run in a page that is closing.
  if (delay) timer = setTimeout(send, delay);
  else send();
}

function nextJob() {
  const form = screenForm();
  if (wanted?.form) return wanted;
  if (edits !== savedEdits && !isPaused) return { form, edits, action: AUTOSAVE, address: form.getAttribute("action") };
  if (wanted) return wanted;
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

function sayOffline() {
  setBusy(false);
  say(wanted ? "waiting" : "offline", { isTrouble: true });
}

async function send() {
  const job = !attempt && nextJob();
  if (!job) return;
  const own = (attempt = { job, controller: new AbortController() });
  const slow = setTimeout(() => attempt === own && sayOffline(), SLOW_MS);
  if (!isInTrouble()) say(job.form ? "saving" : "");
  if (!isInTrouble()) setBusy(job.action !== AUTOSAVE);
  const answer = await request(job.address, fieldsOf(job), own.controller).catch(() => null);
  clearTimeout(slow);
  if (attempt !== own) return;
  attempt = null;
  setBusy(false);
  if (answer) {
    retryMs = QUIET_MS;
    if (job === wanted) wanted = null;
    (job.action === AUTOSAVE ? afterAutosave : afterPage)(job, answer);
    sendIn(edits !== savedEdits && !isPaused && !wanted ? QUIET_MS : 0);
  } else {
    if (job === wanted && job.form && job.edits !== edits) stopWaiting();
    sayOffline();
    sendIn(retryMs);
    retryMs = Math.min(retryMs * 1.5, LONGEST_RETRY_MS);
  }
}

function refused(message, signInAddress) {
  isPaused = true;
  say(edits === savedEdits ? "" : "unsaved");
  warn(message ?? state.dataset.failed, signInAddress);
}

function afterAutosave({ form, edits: sentEdits }, { ok, json }) {
  if (!ok || !json) {
    form.elements.replaces.value = json?.replaces ?? "";
    return refused(json?.message, json?.link);
  }
  copies.remove(form.elements.key.value);
  for (const [name, value] of Object.entries({ ...json, replaces: "" })) form.elements[name].value = value;
  savedEdits = sentEdits;
  if (document.getElementById("warning").textContent !== state.dataset.again) warn("");
  if (edits !== savedEdits) {
    copies.keep(copies.copyOf(form));
    say("");
  } else if (badDates(form.elements).length) {
    say("partly", { isTrouble: true });
  } else {
    say("saved");
  }
}

// Whether the screen that is about to go has edits that the request did not carry. A copy is recovered only once.
function hasEditsBesides(job, form) {
  if (edits === savedEdits) return false;
  return edits !== job.edits || Boolean(job.copy && !recovered.has(form.elements.key.value));
}

function afterPage(job, { page, url, redirected }) {
  if (job.copy) recovered.add(toRecover.shift().key);
  if (!page) return redirected ? location.assign(url) : refused();
  const refusal = page.getElementById("refusal");
  const form = screenForm();
  // The screen stays, with its text, for as long as the server has not taken it.
  if (refusal && !redirected && form && (job.form || job.copy)) {
    return refused(refusal.querySelector("h1").textContent, refusal.querySelector("a")?.href);
  }

  if (job.button?.value === "start_again") {
    for (const copy of copies.kept()) copies.remove(copy.key);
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
  // Where no draft can hold them, the texts of several copies are shown one below the other.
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
    copies.keep(copies.copyOf(form));
  }
  warn("");
  say(isPaused ? "unsaved" : "");

  // Nothing stays in the browser after the end. What other pages have left is shown first.
  if (document.getElementById("end")) toRecover = copies.kept();
  const onward = document.querySelector("[data-follow]");
  if (onward && !toRecover.length && !document.querySelector(".unsaved")) onward.click();
}
