// The list of pages and items. Only the open card has an editor, which keeps a long questionnaire quick.
import { describe, questions } from "./conditions.js";
import { button, byId, h, icon, redraw } from "./dom.js";
import { itemEditor, pageEditor } from "./editors.js";
import { flagField } from "./fields.js";
import { controlOf, registerControl } from "./focus.js";
import { isUnnamed } from "./names.js";
import { arrows, dropZone, handle } from "./reorder.js";
import { isEnding, itemsOf, pageOf, pages, setup, show, state } from "./store.js";
import { addItem, addPage, duplicateItem, duplicatePage, listOf, remove } from "./structure.js";
import { labelOf, languageName, missingIn, textOf } from "./texts.js";
import { isAsked, typeName, typesFor } from "./types.js";

const isPage = (thing) => pages().includes(thing);
const pageTitle = (page) => [`${isEnding(page) ? "Ending" : "Page"} ${listOf(page).indexOf(page) + 1}`, textOf(page, "title")].filter(Boolean).join(": ");

function summaryOf(thing, known) {
  const missing = missingIn(thing);
  const title = isPage(thing) ? pageTitle(thing) : isUnnamed(labelOf(thing)) ? "" : labelOf(thing);
  return [
    h("span", { className: title ? "title" : "title untitled", dir: "auto" }, title || "No text yet"),
    h("span", { className: "facts" },
      !isPage(thing) && h("span", {}, typeName(thing.type)),
      thing.required && h("span", {}, "Required"),
      thing.relevant && h("span", { className: "branch" }, `Only if ${describe(thing.relevant, known)}`),
      missing.length > 0 && h("span", { className: "missing" }, `Missing: ${missing.map(languageName).join(", ")}`)),
  ];
}

function card(thing, known, { name, lists, editor, duplicate, erase }) {
  const isOpen = state.open === thing;
  const summary = button(summaryOf(thing, known), () => show(isOpen ? null : thing), { className: "summary", "aria-expanded": isOpen });
  const tools = isOpen && [arrows(thing, lists, name), icon("duplicate", `Duplicate: ${name}`, duplicate), icon("delete", `Delete: ${name}`, erase, { disabled: !erase })];
  return h("div", { className: isOpen ? "card open" : "card" },
    h("div", { className: "head" }, handle(thing, lists, name), registerControl(thing, "summary", summary), tools),
    registerControl(thing, "problems", h("ul", { className: "problems" })),
    isOpen && editor(thing));
}

function itemCard(item, page, known) {
  const element = card(item, known, {
    name: labelOf(item),
    lists: () => (isAsked(item.type) && !isEnding(page) ? state.draft.pages : pages()).map((target) => target.items),
    editor: itemEditor,
    duplicate: () => duplicateItem(item),
    erase: () => remove(page.items, item, "summary", [page, "add"]),
  });
  return dropZone(element, page.items, item);
}

function addItemMenu(page) {
  const summary = registerControl(page, "add", h("summary", {}, isEnding(page) ? "Add text" : "Add a question"));
  const types = typesFor(page).map((type) => button(typeName(type), () => addItem(page, type)));
  const isOpen = !itemsOf(page).length && !isEnding(page);
  return dropZone(h("details", { className: "palette", open: isOpen }, summary, h("div", {}, types)), page.items);
}

function section(page, known) {
  const list = listOf(page);
  const head = !setup.isFlat && card(page, known, {
    name: pageTitle(page),
    lists: () => [list],
    editor: pageEditor,
    duplicate: () => duplicatePage(page),
    erase: isEnding(page) || list.length > 1 ? () => remove(list, page, "summary", [state.draft, "add-ending"]) : undefined,
  });
  const cards = h("div", { className: "items" }, page.items.map((item) => itemCard(item, page, known)));
  return dropZone(h("section", { className: "page" }, head, cards, addItemMenu(page)), list, page);
}

export function drawOutline() {
  const known = questions();
  for (const page of pages()) page.items ||= [];
  redraw(byId("questions"),
    registerControl(state.draft, "problems", h("ul", { className: "problems" })),
    state.draft.pages.map((page) => section(page, known)),
    !setup.isFlat && [
      h("p", {}, button("Add a page", () => addPage("pages"))),
      h("h2", {}, "Endings"),
      h("p", { className: "quiet" }, "People see the first one whose condition holds. Without one, they get a plain thank-you."),
      (state.draft.endings || []).map((page) => section(page, known)),
      h("p", {}, registerControl(state.draft, "add-ending", button("Add an ending", () => addPage("endings")))),
      h("h2", {}, "In every text"),
      flagField(state.draft, "markdown", "Format with Markdown", { help: "**bold**, *italic*, # a heading, and [a link](https://example.org)." }),
      flagField(state.draft, "quote_labels", "Quote answers as people would write them", {
        help: "${name} in a text shows an option's label, and a date or a number in the reader's format. Otherwise it shows the stored value.",
      }),
    ]);
}

export function refreshOpenCard() {
  if (pageOf(state.open)) controlOf(state.open, "summary")?.replaceChildren(...summaryOf(state.open, questions()));
}
