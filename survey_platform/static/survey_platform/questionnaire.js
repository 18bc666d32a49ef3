// Improves a questionnaire's pages, which work without it. It connects the page's events to the modules beside it.
import { helpWithChoices, prepareChoices } from "./questionnaire/choices.js";
import { checkDates } from "./questionnaire/dates.js";
import { screenForm, state, watchHistory } from "./questionnaire/screens.js";
import * as sending from "./questionnaire/sending.js";

// The builder's preview stores nothing, so its forms are sent as they would be without a script.
const keepsAnswers = "questionnaire" in state.dataset;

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

helpWithChoices();
// A half-typed date has no value, and so raises no input event.
document.addEventListener("focusout", ({ target }) => {
  // A message that appeared under a pressed mouse button would move the button away from it.
  if (target.validity?.badInput && !document.querySelector("button:active, label:active")) sending.dateWasLeft();
});
document.addEventListener("input", ({ target }) => {
  if (keepsAnswers && target.form === screenForm()) sending.edited();
  if (target.validity && !target.validity.badInput) checkDates([target]);
});

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  const [badDate] = submitter?.formNoValidate ? [] : checkDates(form.elements);
  badDate?.focus();
  if (badDate || !isConfirmed(submitter)) return event.preventDefault();
  if (!keepsAnswers) return;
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
    // Following it would add an entry to the history that is no screen.
    event.preventDefault();
    const question = document.getElementById(link.hash.slice(1));
    question.scrollIntoView();
    (question.querySelector("input, select") ?? question).focus();
  } else if (keepsAnswers && link && "screen" in link.dataset && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    sending.open(link.href);
  }
});

if (keepsAnswers) {
  watchHistory(sending);
  addEventListener("online", sending.tryNow);
  document.addEventListener("visibilitychange", sending.tryNow);
  addEventListener("beforeunload", (event) => sending.hasUnsent() && event.preventDefault());
  // A page that comes back from the browser's memory may be that of someone who has signed out since.
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  sending.recoverCopies();
}
