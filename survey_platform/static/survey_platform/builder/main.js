// The builder's entry point, which connects its modules to the page's buttons and events.
import { byId } from "./dom.js";
import { focusOn, keepScrollPosition } from "./focus.js";
import { drawOutline, refreshOpenCard } from "./outline.js";
import { previewIn } from "./preview.js";
import { drawProblems, followLink, assignProblems, showNextProblem } from "./problems.js";
import { isSaved, saveNow } from "./saving.js";
import { drawJson } from "./replace-draft.js";
import { emit, history, on, redo, setup, state, undo } from "./store.js";
import { drawTranslations } from "./translations.js";

const VIEWS = { questions: drawOutline, translations: drawTranslations, json: drawJson, versions() {} };
let view = "questions";

on("view", (name) => {
  if (view === "translations" && name !== view) previewIn("");
  view = name;
  for (const id of Object.keys(VIEWS)) byId(id).hidden = id !== name;
  for (const button of document.querySelectorAll("[data-view]")) button.ariaPressed = String(button.dataset.view === name);
  emit("redraw");
});
on("redraw", (focus) => {
  keepScrollPosition([focus?.[0], state.open], () => {
    VIEWS[view]();
    drawProblems();
  });
  if (focus) focusOn(...focus);
});
on("changed", () => {
  byId("undo").disabled = !history.past.length;
  byId("redo").disabled = !history.future.length;
  refreshOpenCard();
});
on("saved", assignProblems);

for (const button of document.querySelectorAll("[data-view]")) button.onclick = () => emit("view", button.dataset.view);
byId("undo").onclick = undo;
byId("redo").onclick = redo;
byId("problem-count").onclick = byId("caution-count").onclick = () => {
  emit("view", "questions");
  showNextProblem();
};

addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.target.closest("dialog, #json")) return;
  const action = { z: event.shiftKey ? redo : undo, y: redo, s: saveNow }[event.key.toLowerCase()];
  if (action) event.preventDefault();
  action?.();
});

// A link waits for the last change to be saved, so that the next page shows it.
addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  if (!link || isSaved() || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  if (await saveNow()) location.assign(link.href);
});

emit("view", location.hash === "#versions" ? "versions" : "questions");
assignProblems(setup);
followLink(location.hash);
