// Finds and rewrites the parts of expressions that compare a question's answer with one value.
import { pagesAndItems } from "./texts.js";
import { shapeOf } from "./types.js";

export const EXPRESSIONS = ["relevant", "required", "constraint", "calculation", "option_filter", "default_expression"];
const STRING = `'[^']*'|"[^"]*"`;
const LITERAL = String.raw`${STRING}|-?\d+(?:\.\d+)?|concat\((?:(?:${STRING}),?\s*)+\)`;
// An operand is a literal, another answer, or in a filter the option or one of its attributes.
const OPERAND = String.raw`${LITERAL}|\$\{[^}]+\}|[\p{L}_][\p{L}\p{N}_.\-]*|\.`;
// Matches only a whole comparison: the "${a} = 2" in "1 + ${a} = 2" is not one.
const alone = (source) => String.raw`(?<=(?:^|[\(,]|\b(?:and|or))\s*)${source}(?=\s*(?:$|[\),]|(?:and|or)\b))`;

export const escaped = (text) => String(text).replace(/[.*+?^${}()|[\]\\]/g, "\\$&");

export function quoted(value) {
  const text = String(value);
  if (!text.includes("'")) return `'${text}'`;
  return text.includes('"') ? `concat('${text.replaceAll("'", `', "'", '`)}')` : `"${text}"`;
}

// Returns the text that a literal stands for, or null for any other operand.
export function unquoted(operand) {
  if (/^-?\d/.test(operand)) return String(Number(operand));
  return operand.match(new RegExp(STRING, "g"))?.map((part) => part.slice(1, -1)).join("") ?? null;
}

function comparisonPatterns(answer) {
  const [Q, V, SIGN] = [`(?<answer>${answer})`, `(?<value>${OPERAND})`, String.raw`\s*(?<sign>!?=)\s*`];
  const selected = String.raw`selected\(\s*${Q}\s*,\s*${V}\s*\)`;
  return [
    ["equal", alone(Q + SIGN + V)],
    ["equal", alone(V + SIGN + Q)],
    ["rank", alone(String.raw`selected-at\(\s*${Q}\s*,\s*(?<rank>\d+)\s*\)${SIGN}${V}`)],
    ["selected", String.raw`(?<not>not\(\s*)?${selected}(?<end>\s*\))?`],
  ].map(([form, source]) => [form, new RegExp(`${source}|${STRING}`, "gu")]);
}

function formatComparison({ form, answer, value, isNegated, rank = 0 }) {
  if (form === "selected") return isNegated ? `not(selected(${answer}, ${value}))` : `selected(${answer}, ${value})`;
  return `${form === "rank" ? `selected-at(${answer}, ${rank})` : answer} ${isNegated ? "!=" : "="} ${value}`;
}

// Calls `change` with each `{form, answer, value, isNegated, rank}`. It returns the new text, or nothing to keep the old.
function replaceComparisons(expression, answer, change) {
  const replaceForm = (text, [form, pattern]) =>
    text.replace(pattern, (whole, ...rest) => {
      const [offset, , { answer, value, sign, rank, not = "", end = "" }] = rest.slice(-3);
      if (answer === undefined) return whole;
      // "not(" belongs to the comparison only together with its closing bracket.
      const [before, after] = not && end ? ["", ""] : [not, end];
      const isAlone = new RegExp(alone("@"), "u").test(`${text.slice(0, offset)}${before}@${after}${text.slice(offset + whole.length)}`);
      const result = change({ form, answer, value, rank, isAlone, isNegated: sign === "!=" || Boolean(not && end) });
      return result === undefined ? whole : before + result + after;
    });
  return comparisonPatterns(answer).reduce(replaceForm, expression);
}

const referenceTo = (item) => String.raw`\$\{\s*${escaped(item.name)}(?:${(item.rows || []).map((row) => `\\.${escaped(row.value)}|`).join("")})\s*\}`;

// Returns each expression that reads `item`, with a pattern that matches the references to it there.
function expressionsReading(item) {
  const reference = referenceTo(item);
  const pattern = new RegExp(reference, "u");
  const own = { constraint: String.raw`${reference}|\.(?!\d)`, option_filter: String.raw`${reference}|\.(?!\d)|value|name` };
  return pagesAndItems().flatMap((thing) =>
    EXPRESSIONS.filter((key) => typeof thing[key] === "string" && ((thing === item && key in own) || pattern.test(thing[key])))
      .map((key) => ({ thing, key, answer: (thing === item && own[key]) || reference })));
}

// Calls `change` with each comparison, and the page or item and the key that hold it. It returns the parts to replace.
export function rewriteComparisons(item, change) {
  for (const { thing, key, answer } of expressionsReading(item)) {
    thing[key] = replaceComparisons(thing[key], answer, (comparison) => {
      const changes = change(comparison, thing, key);
      if (!changes) return undefined;
      const text = formatComparison({ ...comparison, ...changes });
      return comparison.isAlone || (changes.form ?? comparison.form) === "selected" ? text : `(${text})`;
    });
  }
}

export function comparedValues(item) {
  const values = new Set();
  rewriteComparisons(item, ({ value }) => void values.add(unquoted(value)));
  return values;
}

// Returns whether an expression uses the values of `item` in a way that cannot be rewritten, as a filter or a sum does.
export function isReliedOn(item) {
  const indifferent = String.raw`string\(\s*(?:ANSWER)\s*\)\s*!?=\s*''|count-selected\(\s*(?:ANSWER)\s*\)|${STRING}`;
  const stillReads = ({ thing, key, answer }) => {
    const rest = replaceComparisons(thing[key], answer, ({ value }) => (unquoted(value) === null ? undefined : "true()"));
    return new RegExp(answer, "u").test(rest.replace(new RegExp(indifferent.replaceAll("ANSWER", () => answer), "gu"), ""));
  };
  return Boolean(item.option_filter || item.default_expression) || expressionsReading(item).some(stillReads);
}

const FORMS = { choice: "equal", list: "selected", order: "rank" };

// Rewrites comparisons for a new type. For example, "is" becomes "includes" when a single choice becomes a multiple one.
export function followTypeInComparisons(item, type) {
  const [newForm, wasOrder] = [FORMS[shapeOf(type)], shapeOf(item.type) === "order"];
  if (!newForm) return;
  rewriteComparisons(item, ({ form, answer, value, rank }, thing, key) => {
    const isAboutTheAnswer = !(thing === item && key === "option_filter") && (answer === "." || !item.rows?.length);
    const isUsualForm = form === "rank" ? wasOrder && rank === "0" : form === "equal" || !wasOrder;
    return isAboutTheAnswer && isUsualForm && unquoted(value) !== "" && form !== newForm && { form: newForm };
  });
}
