// Generates and changes items' names. A generated name tracks its label until published, and references are updated.
import { EXPRESSIONS, escaped } from "./comparisons.js";
import { nameFrom, numbered } from "./slugs.js";
import { items, pages, setup, state, suggested } from "./store.js";
import { allTexts, pagesAndItems, isMap, optionsOf, textOf } from "./texts.js";

export const NAME_PATTERN = String.raw`[\p{L}_][\p{L}\p{N}_.\-]{0,99}`;
const UNNAMED = /^(question|option|row)_\d+$/;

export const published = (item) => (Object.hasOwn(setup.register, item.name) ? setup.register[item.name] : undefined);
export const isPublished = (item) => Boolean(published(item));
export const isUnnamed = (name) => UNNAMED.test(name);

function uniqueName(wanted, taken, fallback) {
  if (wanted && !taken.has(wanted)) return wanted;
  // After "week_2" comes "week_3" only if there is a "week". Otherwise the number is part of what it says.
  const stem = wanted.replace(/_\d+$/, "");
  return numbered(taken.has(stem) || isUnnamed(wanted) ? stem : wanted || fallback, (name) => taken.has(name), wanted ? 2 : 1);
}

// A name that was ever published is taken, because reusing it would attach its old answers to the new item.
export const takenNames = (except) => new Set([...Object.keys(setup.register), ...items().filter((item) => item !== except).map((item) => item.name)]);

export function freeName(wanted, except) {
  const taken = takenNames(except);
  // A deleted item's name may still be in a condition, which must not quietly come to mean another item.
  for (const [, name] of JSON.stringify(state.draft).matchAll(/\$\{\s*([^\s${}]+)/g)) if (name !== except?.name) taken.add(name);
  return uniqueName(wanted, taken, "question");
}

export const freePageName = (noun) => uniqueName("", new Set(pages().map((page) => page.name)), noun);

export function followLabel(item) {
  if (suggested.has(item) && !isPublished(item)) rename(item, freeName(nameFrom(textOf(item, "label")), item));
}

export function rewrite(pattern, replacement, within = pagesAndItems()) {
  for (const thing of within) {
    for (const key of EXPRESSIONS) if (typeof thing[key] === "string") thing[key] = thing[key].replace(pattern, replacement);
  }
  const scope = new Set(within.flatMap((thing) => [thing, ...optionsOf(thing), ...(thing.rows || [])]));
  for (const { holder, key } of allTexts().filter((text) => scope.has(text.holder))) {
    const changed = (words) => (typeof words === "string" ? words.replace(pattern, replacement) : words);
    const text = holder[key];
    holder[key] = isMap(text) ? Object.fromEntries(Object.entries(text).map(([tag, words]) => [tag, changed(words)])) : changed(text);
  }
}

// Renames an item, and drops its ids, which belong to the old name. `within` limits whose references are updated.
export function rename(item, name, within) {
  if (name === item.name) return;
  const rows = (item.rows || []).map((row) => `\\.${escaped(row.value)}`).join("|");
  const isShared = !within && items().some((other) => other !== item && other.name === item.name);
  if (!isShared) rewrite(new RegExp(`\\$\\{\\s*${escaped(item.name)}(${rows})?\\s*\\}`, "g"), (_, row = "") => `\${${name}${row}}`, within);
  item.name = name;
  for (const member of [item, ...(item.options || []), ...(item.rows || [])]) delete member.id;
}
