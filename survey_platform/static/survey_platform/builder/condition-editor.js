// The editor of a "Show this only if" condition, which is built from menus or written as an expression.
import { comparisonsFor, isNumeric, usesMissingOption, questions, parseCondition, formatCondition } from "./conditions.js";
import { button, h, icon, menu } from "./dom.js";
import { expressionField } from "./fields.js";
import { registerControl } from "./focus.js";
import { edit, emit, items, itemsOf, pageOf, pages, put, editInPlace } from "./store.js";
import { labelOf } from "./texts.js";
import { answerInput, familyOf } from "./types.js";

const asExpression = new WeakSet();

function askedBefore(thing, known) {
  const page = pageOf(thing);
  const own = itemsOf(page).slice(0, Math.max(itemsOf(page).indexOf(thing), 0));
  const earlier = new Set([...pages().slice(0, pages().indexOf(page)).flatMap(itemsOf), ...own]);
  return [...known.values()].filter((question) => earlier.has(question.item));
}

function clauseAbout(question) {
  const comparisons = comparisonsFor(question);
  const hasChoices = question.options?.length || isNumeric(question) || familyOf(question.type) === "boolean";
  const value = question.options?.[0]?.value ?? (isNumeric(question) ? question.item.min ?? 1 : "");
  return { question, comparison: hasChoices ? comparisons[0] : comparisons.at(-2), value: String(value) };
}

export function conditionEditor(thing) {
  const known = questions();
  const [condition, offered] = [parseCondition(thing.relevant, known), askedBefore(thing, known)];
  const switchTo = (isRaw) => () => {
    asExpression[isRaw ? "add" : "delete"](thing);
    emit("redraw", [thing, isRaw ? "relevant" : "add-condition"]);
  };
  const frame = (...children) => h("fieldset", { className: "condition" }, h("legend", {}, "Show this only if"), children);
  if (!condition || asExpression.has(thing)) {
    const back = button("Use the menus", switchTo(false), { className: "link", hidden: !condition });
    const field = expressionField(thing, "relevant", "Expression", "XLSForm, like ${age} >= 18 and selected(${pets}, 'cat')");
    field.addEventListener("input", () => (back.hidden = !parseCondition(thing.relevant, known)));
    return frame(field, back);
  }

  const { clauses } = condition;
  const store = () => put(thing, "relevant", formatCondition(condition));
  const change = (how, focus) =>
    edit(() => {
      how();
      store();
      return focus;
    });
  const rows = clauses.map((clause, n) => {
    const choices = [...new Set([...offered, clause.question])].map((question) => [question, question.label]);
    const comparisons = comparisonsFor(clause.question).map((comparison) => [comparison, comparison.words]);
    const compare = (comparison) => change(() => Object.assign(clause, { comparison, value: clause.value || clauseAbout(clause.question).value }));
    return h("div", { className: "clause" },
      registerControl(thing, `clause-${n}`, menu(choices, clause.question, (question) => change(() => (clauses[n] = clauseAbout(question))), { "aria-label": "Depends on" })),
      menu(comparisons, clause.comparison, compare, { "aria-label": "Comparison" }),
      clause.comparison.needsValue && valueControl(clause, change, store),
      icon("delete", "Remove this condition", () => change(() => clauses.splice(n, 1), [thing, "add-condition"])));
  });
  const joiners = [["and", "all of these are true"], ["or", "any of these is true"]];
  const add = () => change(() => clauses.push(clauseAbout(offered.at(-1))), [thing, `clause-${clauses.length}`]);
  const isFirst = !offered.length && !clauses.length;
  return frame(
    clauses.length > 1 && menu(joiners, condition.joiner, (joiner) => change(() => (condition.joiner = joiner)), { "aria-label": "All or any" }),
    rows,
    h("p", { className: "row" },
      isFirst ? h("span", { className: "quiet" }, `Always shown: no question comes before this ${items().includes(thing) ? "one" : "page"}.`)
        : registerControl(thing, "add-condition", button("Add a condition", add, { disabled: !offered.length })),
      button("Write an expression", switchTo(true), { className: "link" })));
}

function valueControl(clause, change, store) {
  const { question, value } = clause;
  if (question.options?.length) {
    const choices = question.options.map((option) => [String(option.value), labelOf(option)]);
    if (usesMissingOption(clause)) choices.unshift([value, `${value} (no longer an option)`]);
    return menu(choices, value, (chosen) => change(() => (clause.value = chosen)), { "aria-label": "Value" });
  }
  const kind = answerInput(question.type);
  const input = h("input", { type: kind, step: kind === "number" ? "any" : undefined, value, "aria-label": "Value" });
  input.oninput = () =>
    editInPlace(input, () => {
      clause.value = input.value;
      store();
    });
  return input;
}
