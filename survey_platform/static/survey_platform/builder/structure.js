// Adds, copies, removes and retypes the parts of a draft. Each is one step to undo.
import { followTypeInComparisons } from "./comparisons.js";
import { followYesOrNo } from "./conditions.js";
import { defaultAs } from "./default-editor.js";
import { announce, ask, h } from "./dom.js";
import { NAME_PATTERN, freeName, freePageName, isPublished, rename, takenNames } from "./names.js";
import { edit, emit, isEnding, itemsOf, pageOf, put, setup, state, suggest, suggested } from "./store.js";
import { labelOf } from "./texts.js";
import { familyOf, shapeOf, takes, typeName, typeNamed } from "./types.js";
import { newMember } from "./values.js";

export const listOf = (page) => (isEnding(page) ? state.draft.endings : state.draft.pages);

function fillLists(item) {
  for (const part of ["rows", "options"].filter((key) => takes(item.type, key) && !item[key]?.length)) {
    item[part] = [];
    while (item[part].length < 2) item[part].push(newMember(item, part));
  }
}

function openCard(thing, control) {
  state.open = thing;
  return [thing, control];
}

export function addItem(page, type) {
  edit(() => {
    const item = suggest({ name: freeName(""), type });
    fillLists(item);
    page.items = [...itemsOf(page), item];
    return openCard(item, "label");
  });
}

export function addPage(section) {
  edit(() => {
    const page = { name: freePageName(section.slice(0, -1)), items: [] };
    state.draft[section] = [...(state.draft[section] || []), page];
    return openCard(page, "title");
  });
}

// Gives a copy its own generated name. Its values track their labels only where the original's do.
function renameCopy(copy, original, within) {
  rename(suggest(copy), freeName(String(copy.name)), within);
  for (const part of ["rows", "options"]) (original[part] || []).forEach((member, index) => suggested.has(member) && suggest(copy[part][index]));
}

export function duplicateItem(item) {
  edit(() => {
    const [copy, list] = [structuredClone(item), pageOf(item).items];
    list.splice(list.indexOf(item) + 1, 0, copy);
    renameCopy(copy, item, [copy]);
    return openCard(copy, "label");
  });
}

// Duplicates a page. The copy's conditions refer to the copy's own items.
export function duplicatePage(page) {
  edit(() => {
    const [copy, list] = [structuredClone(page), listOf(page)];
    copy.name = freePageName(isEnding(page) ? "ending" : "page");
    list.splice(list.indexOf(page) + 1, 0, copy);
    const [copies, originals] = [copy, page].map((source) => [...itemsOf(source), ...itemsOf(source.other_options || {})]);
    copies.forEach((item, index) => renameCopy(item, originals[index], [copy, ...copies]));
    return openCard(copy, "title");
  });
}

// Removes `thing`, and focuses a neighbour's `control`, or else `otherwise`. `also` runs in the same undo step.
export function remove(list, thing, control, otherwise, also) {
  edit(() => {
    const index = list.indexOf(thing);
    list.splice(index, 1);
    also?.();
    const neighbour = list[Math.max(index - 1, 0)];
    return neighbour ? [neighbour, control] : otherwise;
  });
  announce("Deleted. Undo brings it back.");
}

export async function changeType(item, type) {
  const needsName = isPublished(item) && setup.register[item.name].type !== type;
  const startingAnswer = defaultAs(item, type);
  const losesDefault = item.default != null && startingAnswer === undefined;
  const words = typeChangeDialog(item, type, { needsName, losesDefault });
  const name = needsName ? await askForName(item, words) : !losesDefault || (await ask(words)) ? item.name : null;
  if (name === null) return emit("redraw", [item, "type"]);
  edit(() => {
    if (needsName) suggested.delete(item);
    rename(item, name);
    followTypeInComparisons(item, type);
    if (familyOf(item.type) === "boolean" && ["choice", "list"].includes(shapeOf(type))) {
      followYesOrNo(item, type);
      item.options = ["Yes", "No"].map((label) => suggest({ value: label.toLowerCase(), label }));
    }
    const known = new Set(Object.values(setup.types).flatMap((itemType) => itemType.keys));
    for (const key of Object.keys(item)) if (known.has(key) && !takes(type, key)) delete item[key];
    // The limits stay only if they measure the same thing.
    if (typeNamed(type).limit_labels[0] !== typeNamed(item.type).limit_labels[0]) for (const key of ["min", "max"]) delete item[key];
    if (shapeOf(type) !== "list") for (const option of item.options || []) delete option.exclusive;
    put(item, "default", startingAnswer);
    item.type = type;
    fillLists(item);
    return [item, "type"];
  });
}

const typeChangeDialog = (item, type, { needsName, losesDefault }) => ({
  title: `Change to “${typeName(type)}”?`,
  text: [
    needsName && `“${labelOf(item)}” is published as ${item.name}, and a name keeps its type. Its earlier answers stay in the results under that name, and new ones are counted apart.`,
    losesDefault && "Its starting answer does not fit that type, and will be removed.",
  ].filter(Boolean).join(" "),
  confirm: "Change the type",
});

export async function renameForNewScale(item) {
  const name = await askForName(item, {
    title: "Give it a new name?",
    text: `Earlier answers to “${labelOf(item)}” stay under the name ${item.name}. Answers on the new scale get their own chart, and their own column in exports.`,
    confirm: "Use the new name",
  });
  if (name === null) return;
  edit(() => {
    suggested.delete(item);
    rename(item, name);
    return [item, "summary"];
  });
}

function askForName(item, words) {
  const control = h("input", { value: freeName(item.name), required: true, pattern: NAME_PATTERN });
  control.oninput = () => control.setCustomValidity(takenNames().has(control.value) ? "That name has been used." : "");
  return ask({ ...words, label: "New name", control });
}
