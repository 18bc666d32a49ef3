// Finds and rewrites the places where expressions compare a question's answer with one value.
import { everything } from "./texts.js";
import { shapeOf } from "./types.js";

export const EXPRESSIONS = ["relevant", "required", "constraint", "calculation", "option_filter", "default_expression"];
const STRING = `'[^']*'|"[^"]*"`;
const LITERAL = String.raw`${STRING}|-?\d+(?:\.\d+)?|concat\((?:(?:${STRING}),?\s*)+\)`;
// Also another answer, or in a filter the option or one of its attributes.
const OPERAND = String.raw`${LITERAL}|\$\{[^}]+\}|[\p{L}_][\p{L}\p{N}_.\-]*|\.`;
// A comparison is only taken whole: the "${a} = 2" in "1 + ${a} = 2" is none.
const alone = (source) => String.raw`(?<=(?:^|[\(,]|\b(?:and|or))\s*)${source}(?=\s*(?:$|[\),]|(?:and|or)\b))`;

export const escaped = (text) => String(text).replace(/[.*+?^${}()|[\]\\]/g, "\\$&");

export function quoted(value) {
  const text = String(value);
  if (!text.includes("'")) return `'${text}'`;
  return text.includes('"') ? `concat('${text.replaceAll("'", `', "'", '`)}')` : `"${text}"`;
}

// The text that a literal stands for, or null for any other operand.
export function unquoted(operand) {
  if (/^-?\d/.test(operand)) return String(Number(operand));
  return operand.match(new RegExp(STRING, "g"))?.map((part) => part.slice(1, -1)).join("") ?? null;
}

function formsOf(answer) {
  const [Q, V, SIGN] = [`(?<answer>${answer})`, `(?<value>${OPERAND})`, String.raw`\s*(?<sign>!?=)\s*`];
  const selected = String.raw`selected\(\s*${Q}\s*,\s*${V}\s*\)`;
  return [
    ["equal", alone(Q + SIGN + V)],
    ["equal", alone(V + SIGN + Q)],
    ["place", alone(String.raw`selected-at\(\s*${Q}\s*,\s*(?<place>\d+)\s*\)${SIGN}${V}`)],
    ["selected", String.raw`(?<not>not\(\s*)?${selected}(?<end>\s*\))?`],
  ].map(([form, source]) => [form, new RegExp(`${source}|${STRING}`, "gu")]);
}

function written({ form, answer, value, isNegated, place = 0 }) {
  if (form === "selected") return isNegated ? `not(selected(${answer}, ${value}))` : `selected(${answer}, ${value})`;
  return `${form === "place" ? `selected-at(${answer}, ${place})` : answer} ${isNegated ? "!=" : "="} ${value}`;
}

// `change` gets each `{form, answer, value, isNegated, place}`, and gives its new text, or nothing to leave it.
function replaced(expression, answer, change) {
  const replaceForm = (text, [form, pattern]) =>
    text.replace(pattern, (whole, ...rest) => {
      const [offset, , { answer, value, sign, place, not = "", end = "" }] = rest.slice(-3);
      if (answer === undefined) return whole;
      // "not(" belongs to the comparison only together with its closing bracket.
      const [before, after] = not && end ? ["", ""] : [not, end];
      const isAlone = new RegExp(alone("@"), "u").test(`${text.slice(0, offset)}${before}@${after}${text.slice(offset + whole.length)}`);
      const result = change({ form, answer, value, place, isAlone, isNegated: sign === "!=" || Boolean(not && end) });
      return result === undefined ? whole : before + result + after;
    });
  return formsOf(answer).reduce(replaceForm, expression);
}

const referenceTo = (item) => String.raw`\$\{\s*${escaped(item.name)}(?:${(item.rows || []).map((row) => `\\.${escaped(row.value)}|`).join("")})\s*\}`;

// Each expression that reads `item`, with a pattern for how it is spelled there.
function readersOf(item) {
  const reference = referenceTo(item);
  const pattern = new RegExp(reference, "u");
  const own = { constraint: String.raw`${reference}|\.(?!\d)`, option_filter: String.raw`${reference}|\.(?!\d)|value|name` };
  return everything().flatMap((thing) =>
    EXPRESSIONS.filter((key) => typeof thing[key] === "string" && ((thing === item && key in own) || pattern.test(thing[key])))
      .map((key) => ({ thing, key, answer: (thing === item && own[key]) || reference })));
}

// `change` gets each comparison with the page or item and the key that hold it, and gives the parts that are to differ.
export function rewriteComparisons(item, change) {
  for (const { thing, key, answer } of readersOf(item)) {
    thing[key] = replaced(thing[key], answer, (comparison) => {
      const changes = change(comparison, thing, key);
      if (!changes) return undefined;
      const text = written({ ...comparison, ...changes });
      return comparison.isAlone || (changes.form ?? comparison.form) === "selected" ? text : `(${text})`;
    });
  }
}

export function comparedValues(item) {
  const values = new Set();
  rewriteComparisons(item, ({ value }) => void values.add(unquoted(value)));
  return values;
}

// Whether something relies on the values of `item` in a way that cannot follow them, as a filter or a sum does.
export function isReliedOn(item) {
  const indifferent = String.raw`string\(\s*(?:ANSWER)\s*\)\s*!?=\s*''|count-selected\(\s*(?:ANSWER)\s*\)|${STRING}`;
  const stillReads = ({ thing, key, answer }) => {
    const rest = replaced(thing[key], answer, ({ value }) => (unquoted(value) === null ? undefined : "true()"));
    return new RegExp(answer, "u").test(rest.replace(new RegExp(indifferent.replaceAll("ANSWER", () => answer), "gu"), ""));
  };
  return Boolean(item.option_filter || item.default_expression) || readersOf(item).some(stillReads);
}

const FORMS = { choice: "equal", list: "selected", order: "place" };

// "Is" becomes "includes" when a single choice becomes a multiple one, and likewise between the others.
export function followTypeInComparisons(item, type) {
  const [newForm, wasOrder] = [FORMS[shapeOf(type)], shapeOf(item.type) === "order"];
  if (!newForm) return;
  rewriteComparisons(item, ({ form, answer, value, place }, thing, key) => {
    const isAboutTheAnswer = !(thing === item && key === "option_filter") && (answer === "." || !item.rows?.length);
    const isUsualForm = form === "place" ? wasOrder && place === "0" : form === "equal" || !wasOrder;
    return isAboutTheAnswer && isUsualForm && unquoted(value) !== "" && form !== newForm && { form: newForm };
  });
}
