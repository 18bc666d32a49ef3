// Converts between an expression and the menus' clauses: { question, comparison, value }, joined by "and" or "or".
import { quoted } from "./comparisons.js";
import { itemsOf, state } from "./store.js";
import { pagesAndItems, labelOf } from "./texts.js";
import { familyOf, shapeOf } from "./types.js";

// In a template, Q is the question and V the value.
const comparison = (words, template) => ({ words, template, needsValue: template.includes("V") });
// string() tells a boolean's "no" from no answer at all.
const ANSWERED = [comparison("is answered", "string(Q) != ''"), comparison("is not answered", "string(Q) = ''")];
const EQUAL = [comparison("is", "Q = V"), comparison("is not", "Q != V")];
const ordered = (...words) => ["<", "<=", ">", ">="].map((sign, n) => comparison(words[n], `Q ${sign} V`));
const NUMBERS = [...EQUAL, ...ordered("is less than", "is at most", "is more than", "is at least")];
const MOMENTS = [...EQUAL, ...ordered("is before", "is no later than", "is after", "is no earlier than")];
const TEXTS = [...EQUAL, comparison("contains", "contains(Q, V)"), comparison("does not contain", "not(contains(Q, V))")];
const BY_SHAPE = {
  choice: EQUAL,
  // A question about a matrix is about one of its rows.
  map: EQUAL,
  list: [comparison("includes", "selected(Q, V)"), comparison("does not include", "not(selected(Q, V))")],
  order: [comparison("has in first place", "selected-at(Q, 0) = V")],
};
const BY_FAMILY = {
  boolean: [comparison("is yes", "Q"), comparison("is no", "string(Q) = 'false'"), comparison("is no or not answered", "not(Q)")],
  number: NUMBERS,
  calculation: NUMBERS,
  temporal: MOMENTS,
};
const NUMBER = String.raw`-?\d+(?:\.\d+)?`;

export const comparisonsFor = (question) => [...(BY_SHAPE[shapeOf(question.type)] ?? BY_FAMILY[familyOf(question.type)] ?? TEXTS), ...ANSWERED];
export const isNumeric = (question) => BY_FAMILY[familyOf(question.type)] === NUMBERS;

// Returns the questions that a condition can refer to, by name and in order. Each row of a matrix is a question.
export function questions() {
  const found = new Map();
  for (const item of state.draft.pages.flatMap(itemsOf)) {
    const question = { item, name: item.name, label: labelOf(item), type: item.type, options: item.options };
    if (shapeOf(item.type) === "map") {
      for (const row of item.rows || []) {
        const name = `${item.name}.${row.value}`;
        found.set(name, { ...question, name, label: `${question.label} — ${labelOf(row)}` });
      }
    } else if (![undefined, "display"].includes(familyOf(item.type))) {
      found.set(item.name, question);
    }
  }
  return found;
}

export function formatCondition({ joiner, clauses }) {
  const written = clauses.map(({ question, comparison, value }) => {
    const literal = isNumeric(question) && new RegExp(`^${NUMBER}$`).test(value) ? value : quoted(value);
    return comparison.template.replace(/[QV]/g, (slot) => (slot === "Q" ? `\${${question.name}}` : literal));
  });
  return written.join(` ${joiner} `);
}

function readClause(text, known) {
  const question = known.get(text.match(/\$\{([^}]+)\}/)?.[1]);
  for (const candidate of question ? comparisonsFor(question) : []) {
    const pattern = candidate.template.replace(/[()]/g, "\\$&").replaceAll(" ", "\\s*").replace("Q", String.raw`\$\{[^}]+\}`);
    const match = text.trim().match(new RegExp(`^${pattern.replace("V", `(?:'([^']*)'|"([^"]*)"|(${NUMBER}))`)}$`));
    if (match) return { question, comparison: candidate, value: match[1] ?? match[2] ?? match[3] ?? "" };
  }
  return null;
}

// Parses an expression into clauses. Returns null if the menus cannot express it.
export function parseCondition(expression, known) {
  const [parts, joiners] = [[""], new Set()];
  for (const token of String(expression ?? "").match(/'[^']*'|"[^"]*"|\s(?:and|or)\s|[^]/g) ?? []) {
    if (/^\s(and|or)\s$/.test(token)) {
      joiners.add(token.trim());
      parts.push("");
    } else {
      parts[parts.length - 1] += token;
    }
  }
  const clauses = expression ? parts.map((part) => readClause(part, known)) : [];
  return joiners.size > 1 || clauses.includes(null) ? null : { joiner: [...joiners][0] ?? "and", clauses };
}

// Rewrites the conditions on a yes-or-no question that is about to become a choice between the values "yes" and "no".
export function followYesOrNo(item, type) {
  const [known, [is, isNot]] = [questions(), BY_SHAPE[shapeOf(type)]];
  const meanings = [[is, "yes"], [is, "no"], [isNot, "yes"]];
  for (const thing of pagesAndItems()) {
    const condition = parseCondition(thing.relevant, known);
    const clauses = condition?.clauses.filter((clause) => clause.question.item === item && BY_FAMILY.boolean.includes(clause.comparison)) ?? [];
    for (const clause of clauses) [clause.comparison, clause.value] = meanings[BY_FAMILY.boolean.indexOf(clause.comparison)];
    if (clauses.length) thing.relevant = formatCondition(condition);
  }
}

export const optionIn = ({ question, value }) => question.options?.find((option) => String(option.value) === value);
export const usesMissingOption = (clause) => Boolean(clause.question.options?.length) && clause.comparison.needsValue && !optionIn(clause);

export function describe(expression, known) {
  const condition = parseCondition(expression, known);
  if (!condition) return String(expression);
  const said = condition.clauses.map((clause) => {
    const value = usesMissingOption(clause) ? "an option that is gone" : optionIn(clause) ? `“${labelOf(optionIn(clause))}”` : clause.value;
    return `“${clause.question.label}” ${clause.comparison.words} ${value}`.trim();
  });
  return said.join(` ${condition.joiner} `);
}
