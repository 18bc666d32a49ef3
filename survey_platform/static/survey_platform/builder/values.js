// Generates and changes the stored values of options and rows. A generated value tracks its label until it is published.
import { comparedValues, escaped, isReliedOn, quoted, rewriteComparisons, unquoted } from "./comparisons.js";
import { followInDefault, refreshDefault } from "./default-editor.js";
import { published, rewrite } from "./names.js";
import { numbered, textFrom, valueFrom } from "./slugs.js";
import { suggest, suggested } from "./store.js";
import { optionsOf, textOf } from "./texts.js";

const folded = (value) => String(value).trim().toLowerCase();
const publishedValues = (item, part) => Object.keys(published(item)?.[part] ?? {});
const asText = (identity) => identity.replace(/^"(.*)"$/s, "$1");

export const isPublishedMember = (item, part, member) => {
  const identity = typeof member.value === "string" ? `"${member.value}"` : String(member.value);
  return Object.hasOwn(published(item)?.[part] ?? {}, identity);
};
export const follows = (item, part, member) => suggested.has(member) && !isPublishedMember(item, part, member);

export function takenValues(item, part, except) {
  return new Set([...publishedValues(item, part).map(asText), ...(item[part] || []).filter((member) => member !== except).map((member) => String(member.value))]);
}

// Returns a new option or row. Its value is a placeholder until `followLabels` generates one.
export function newMember(item, part, keys = {}) {
  const taken = new Set([...takenValues(item, part), ...(part === "options" ? comparedValues(item) : [])]);
  return suggest({ value: numbered(part.slice(0, -1), (value) => taken.has(value), item[part].length + 1), ...keys });
}

// Call before an edit. It freezes the values that a filter or a calculation relies on. New options still get generated ones.
export function freezeValuesInUse(item, part) {
  if (part !== "options" || !isReliedOn(item)) return;
  const seen = new Set([""]);
  for (const option of item.options) {
    if (!seen.has(textOf(option, "label"))) suggested.delete(option);
    seen.add(textOf(option, "label"));
  }
}

// Maps each value to the different labels that could be read as that value.
function labelsByValue(members) {
  const labels = new Map();
  for (const label of members.map((member) => textOf(member, "label").trim()).filter(Boolean)) {
    for (const value of [label, valueFrom(label)].map(folded)) labels.set(value, (labels.get(value) ?? new Set()).add(label));
  }
  return labels;
}

// If several labels generate the same value, only the label that spells the value exactly may have it.
function isOnlyReading(label, value, labels) {
  const rivals = [...labels.get(folded(value))].filter((other) => other !== label);
  return !rivals.length || label === String(value) || (folded(label) === folded(value) && !rivals.some((other) => folded(other) === folded(value)));
}

// Maps each member whose value must change to its new value. A deleted option's value, which a condition or
// earlier answers may still have, is given only to a label that `isFinished`, and not to one that is half typed.
export function valuesToChange(item, part, { isFinished }) {
  const members = item[part];
  const following = new Set(members.filter((member) => follows(item, part, member)));
  const present = new Set(members.map((member) => String(member.value)));
  const awaited = new Set(part === "options" ? [...comparedValues(item)].filter((value) => !present.has(value)) : []);
  const kept = new Set(members.filter((member) => !following.has(member)).map((member) => folded(member.value)));
  const earlier = new Map(publishedValues(item, part).map((identity) => [folded(asText(identity)), identity]));
  const labels = labelsByValue(members);
  const isTaken = (value) => kept.has(folded(value)) || earlier.has(folded(value)) || awaited.has(String(value));
  const isBarred = (value) => isTaken(value) || labels.has(folded(value));
  const mayReturn = (value) => isFinished && !kept.has(folded(value)) && (earlier.get(folded(value)) ?? String(value)) === String(value);

  function valueFor(member) {
    const [label, noun] = [textOf(member, "label").trim(), part.slice(0, -1)];
    const wanted = valueFrom(label);
    if (wanted === "") return new RegExp(`^${noun}_\\d+$`).test(member.value) && !isBarred(member.value) ? member.value : numbered(noun, isBarred, 1);
    if ((!isTaken(wanted) || mayReturn(wanted)) && isOnlyReading(label, wanted, labels)) return wanted;
    const stem = textFrom(label);
    return isBarred(stem) ? numbered(stem, isBarred, 2) : stem;
  }

  const changes = new Map();
  for (const member of following) {
    const value = valueFor(member);
    kept.add(folded(value));
    if (value !== member.value) changes.set(member, value);
  }
  return changes;
}

export const followLabels = (item, part, options) => changeValues(item, part, valuesToChange(item, part, options));

// Changes members' values, and whatever refers to them. All change at once, since two may swap.
export function changeValues(item, part, changes) {
  if (!changes.size) return;
  const byText = new Map([...changes].map(([member, value]) => [String(member.value), value]));
  if (part === "rows") {
    const rows = [...byText.keys()].map(escaped).join("|");
    rewrite(new RegExp(`\\$\\{\\s*${escaped(item.name)}\\.(${rows})\\s*\\}`, "g"), (_, row) => `\${${item.name}.${byText.get(row)}}`);
  } else {
    followInComparisons(item, byText);
  }
  followInDefault(item, part, new Map([...changes].map(([member, value]) => [member.value, value])));
  for (const [member, value] of changes) {
    member.value = value;
    delete member.id;
  }
  refreshDefault(item);
}

// A cascading select's filter compares the answer with an attribute, so those attributes are updated too.
function followInComparisons(item, byText) {
  const attributes = new Map();
  rewriteComparisons(item, ({ value }, thing, key) => {
    if (key === "option_filter" && thing !== item) attributes.set(thing, (attributes.get(thing) ?? new Set()).add(value));
    return byText.has(unquoted(value)) && { value: quoted(byText.get(unquoted(value))) };
  });
  for (const [thing, words] of attributes) {
    for (const option of optionsOf(thing)) {
      for (const [word, value] of Object.entries(option.attributes ?? {})) {
        if (words.has(word) && byText.has(String(value))) option.attributes[word] = byText.get(String(value));
      }
    }
  }
}
