// Adds autosave and other conveniences to a questionnaire's pages, which also work without JavaScript.
import { watchChoices, prepareChoices } from "./questionnaire/choices.js";
import { checkDates } from "./questionnaire/dates.js";
import { screenForm, state, watchHistory } from "./questionnaire/screens.js";
import * as sending from "./questionnaire/sending.js";

// The builder's preview stores nothing, so its forms are sent as they would be without a script.
const savesAnswers = "questionnaire" in state.dataset;

function prepare() {
  const form = screenForm();
  if (!form) return;
  form.noValidate = true;
  form.elements.zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone ?? "";
  prepareChoices(form);
}

function isConfirmed(button) {
  return !button?.dataset.confirm || confirm(button.dataset.confirm);
}

document.addEventListener("screen-shown", prepare);
prepare();

watchChoices();
// A half-typed date has no value, and so raises no input event.
document.addEventListener("focusout", ({ target }) => {
  // A message that appeared under a pressed mouse button would move the button away from it.
  if (target.validity?.badInput && !document.querySelector("button:active, label:active")) sending.reportIncompleteDate();
});
document.addEventListener("input", ({ target }) => {
  if (savesAnswers && target.form === screenForm()) sending.noteEdit();
  if (target.validity && !target.validity.badInput) checkDates([target]);
});

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  const [badDate] = submitter?.formNoValidate ? [] : checkDates(form.elements);
  badDate?.focus();
  if (badDate || !isConfirmed(submitter)) return event.preventDefault();
  if (!savesAnswers) return;
  event.preventDefault();
  sending.submit(form, submitter);
});

document.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  const button = event.target.closest("button");
  if (button?.type === "submit" && event.detail > 1) {
    // The second half of a double click could land on the next screen's button.
    event.preventDefault();
  } else if (button?.matches(".discard-copy") && isConfirmed(button)) {
    sending.discardCopy(button.form);
  } else if (link?.getAttribute("href")?.startsWith("#q")) {
    // Following the link would add a history entry that is not a screen.
    event.preventDefault();
    const question = document.getElementById(link.hash.slice(1));
    question.scrollIntoView();
    (question.querySelector("input, select") ?? question).focus();
  } else if (savesAnswers && link && "screen" in link.dataset && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    sending.open(link.href);
  }
});

if (savesAnswers) {
  watchHistory(sending);
  addEventListener("online", sending.sendNow);
  document.addEventListener("visibilitychange", sending.sendNow);
  addEventListener("beforeunload", (event) => sending.hasUnsent() && event.preventDefault());
  // A page restored from the back-forward cache may belong to someone who has since signed out.
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  sending.recoverCopies();
}
