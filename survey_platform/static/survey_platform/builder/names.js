// The names of items. One that the builder suggested follows its label until it is published, and references follow too.
import { EXPRESSIONS, escaped } from "./comparisons.js";
import { nameFrom, numbered } from "./slugs.js";
import { items, pages, setup, state, suggested } from "./store.js";
import { allTexts, everything, isMap, optionsOf, textOf } from "./texts.js";

export const NAME_PATTERN = String.raw`[\p{L}_][\p{L}\p{N}_.\-]{0,99}`;
const UNNAMED = /^(question|option|row)_\d+$/;

export const published = (item) => (Object.hasOwn(setup.register, item.name) ? setup.register[item.name] : undefined);
export const isFixed = (item) => Boolean(published(item));
export const isUnnamed = (name) => UNNAMED.test(name);

function free(wanted, taken, fallback) {
  if (wanted && !taken.has(wanted)) return wanted;
  // After "week_2" comes "week_3" only if there is a "week". Otherwise the number is part of what it says.
  const stem = wanted.replace(/_\d+$/, "");
  return numbered(taken.has(stem) || isUnnamed(wanted) ? stem : wanted || fallback, (name) => taken.has(name), wanted ? 2 : 1);
}

// A name that was ever published would bring its old answers with it.
export const takenNames = (except) => new Set([...Object.keys(setup.register), ...items().filter((each) => each !== except).map((each) => each.name)]);

export function freeName(wanted, except) {
  const taken = takenNames(except);
  // A deleted item's name may still be in a condition, which must not quietly come to mean another item.
  for (const [, name] of JSON.stringify(state.draft).matchAll(/\$\{\s*([^\s${}]+)/g)) if (name !== except?.name) taken.add(name);
  return free(wanted, taken, "question");
}

export const freePageName = (noun) => free("", new Set(pages().map((page) => page.name)), noun);

export function followLabel(item) {
  if (suggested.has(item) && !isFixed(item)) rename(item, freeName(nameFrom(textOf(item, "label")), item));
}

export function rewrite(pattern, replacement, within = everything()) {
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

// An id belongs to a name, so it goes with the old one. `within` limits whose references follow.
export function rename(item, name, within) {
  if (name === item.name) return;
  const rows = (item.rows || []).map((row) => `\\.${escaped(row.value)}`).join("|");
  const isShared = !within && items().some((other) => other !== item && other.name === item.name);
  if (!isShared) rewrite(new RegExp(`\\$\\{\\s*${escaped(item.name)}(${rows})?\\s*\\}`, "g"), (_, row = "") => `\${${name}${row}}`, within);
  item.name = name;
  for (const each of [item, ...(item.options || []), ...(item.rows || [])]) delete each.id;
}
