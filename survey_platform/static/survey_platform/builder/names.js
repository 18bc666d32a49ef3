// Names and option values follow their labels until they are published, and whatever refers to them follows too.
import { followInDefault, refreshDefault } from "./default-editor.js";
import { items, pages, setup, state } from "./store.js";
import { allTexts, everything, isMap, optionsOf } from "./texts.js";

export const NAME_PATTERN = String.raw`[\p{L}_][\p{L}\p{N}_.\-]{0,99}`;
const EXPRESSIONS = ["relevant", "required", "constraint", "calculation", "option_filter", "default_expression"];
const MOST_WORDS = 5;
// Left out of a label that is too long to be a name whole.
const FILLERS = new Set(`a about an and are at be did do does for have how in is it of on or our please that the this to us was we were what which with would you your
  as com como da de do e em o os para por qual que seu sua um uma voce au comment des du en est et la le les pour quel quelle un une vos votre vous`.split(/\s+/));
const UNNAMED = /^(question|option|row)_\d+$/;

const escaped = (text) => String(text).replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
const published = (item) => (Object.hasOwn(setup.register, item.name) ? setup.register[item.name] : undefined);

export const isFixed = (item) => Boolean(published(item));
export const isFixedMember = (item, part, member) => JSON.stringify(member.value) in (published(item)?.[part] ?? {});
export const isUnnamed = (name) => UNNAMED.test(name);

export function quoted(value) {
  const text = String(value);
  if (!text.includes("'")) return `'${text}'`;
  return text.includes('"') ? `concat('${text.replaceAll("'", `', "'", '`)}')` : `"${text}"`;
}

function wordsIn(label) {
  const plain = label.replace(/\$\{.*?\}|<.*?>|['’]/g, "").normalize("NFKD").replace(/\p{M}/gu, "").normalize("NFC");
  return plain.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}

function slug(label) {
  const words = wordsIn(label);
  const telling = words.filter((word) => !FILLERS.has(word));
  return (words.length > MOST_WORDS && telling.length ? telling : words).slice(0, MOST_WORDS).join("_").slice(0, 40);
}

const nameFrom = (label) => slug(label).replace(/^(?=\p{N})/u, "q");

function free(wanted, taken, fallback) {
  if (wanted && !taken.has(wanted)) return wanted;
  const stem = (wanted || fallback).replace(/_\d+$/, "");
  for (let n = wanted ? 2 : 1; ; n++) if (!taken.has(`${stem}_${n}`)) return `${stem}_${n}`;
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

export function takenValues(item, part, except) {
  const earlier = Object.keys(published(item)?.[part] ?? {}).map((identity) => identity.replace(/^"(.*)"$/s, "$1"));
  return new Set([...earlier, ...(item[part] || []).filter((each) => each !== except).map((each) => String(each.value))]);
}

export const freeValue = (item, part, label, except) => free(slug(label), takenValues(item, part, except), part.slice(0, -1));

const wasSuggested = (name, suggestion) => isUnnamed(name) || name === suggestion || String(name).replace(/_\d+$/, "") === suggestion;

export function followLabel(item, before, after) {
  if (!isFixed(item) && wasSuggested(item.name, nameFrom(before))) rename(item, freeName(nameFrom(after), item));
}

export function followMemberLabel(item, part, member, before, after) {
  if (isFixedMember(item, part, member) || !wasSuggested(member.value, slug(before))) return;
  revalue(item, part, member, freeValue(item, part, after, member));
}

function rewrite(pattern, replacement, within = everything()) {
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

export function revalue(item, part, member, value) {
  if (value === member.value) return;
  const name = escaped(item.name);
  if (part === "rows") {
    rewrite(new RegExp(`\\$\\{${name}\\.${escaped(member.value)}\\}`, "g"), () => `\${${item.name}.${value}}`);
  } else {
    const compared = new RegExp(`(\\$\\{${name}(?:\\.[^}]+)?\\}\\s*(?:!?=|,)\\s*)${escaped(quoted(member.value))}`, "g");
    rewrite(compared, (_, start) => start + quoted(value));
  }
  followInDefault(item, part, member.value, value);
  member.value = value;
  delete member.id;
  refreshDefault(item);
}
