// Reloads the preview after each save, at the page or item that is being edited.
import { byId } from "./dom.js";
import { isSaved } from "./saving.js";
import { isEnding, on, pageOf, setup, state } from "./store.js";

const frame = byId("preview");
const note = byId("preview-note");
let isValid = !setup.problems.length;
let shown = null;
let language = "";

function load(thing) {
  const page = pageOf(thing);
  const query = new URLSearchParams(language ? { locale: language } : {});
  if (page) query.set(isEnding(page) ? "ending" : "page", page.name);
  if (page && page !== thing) query.set("item", thing.name);
  shown = page ? thing : null;
  note.textContent = page?.relevant || shown?.relevant ? "Shown here whatever its condition." : "Answers are not kept.";
  // Unlike setting `src`, this adds nothing to the browser's history.
  frame.contentWindow.location.replace(new URL(`preview/?${query}`, location.href));
}

export function previewIn(tag) {
  language = tag;
  if (isValid && isSaved()) load(state.open);
}

frame.addEventListener("load", () => {
  const inner = frame.contentDocument;
  const input = shown && inner?.querySelector(`[name$="/${CSS.escape(shown.name)}"]`);
  const question = input?.closest(".card > *");
  question?.classList.add("being-edited");
  if (question) frame.contentWindow.scrollBy(0, question.getBoundingClientRect().top - frame.clientHeight / 3);
});
on("saved", ({ problems }) => {
  isValid = !problems.length;
  if (isValid) load(state.open);
  else note.textContent = "Waiting until the problems are mended.";
});
on("opened", () => isValid && isSaved() && state.open && load(state.open));
byId("restart").onclick = () => load(null);
note.textContent = "Answers are not kept.";
