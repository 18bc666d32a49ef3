// The form for the item or page whose card is open.
import { conditionEditor } from "./condition-editor.js";
import { defaultEditor } from "./default-editor.js";
import { h, labelled, menu } from "./dom.js";
import { expressionField, flagField, identifier, textField, valueField } from "./fields.js";
import { focusOn, registerControl } from "./focus.js";
import { NAME_PATTERN, followLabel, isPublished, rename, takenNames } from "./names.js";
import { membersEditor, valuesEditor } from "./options-editor.js";
import { isEnding, pageOf, pages, setup, suggested } from "./store.js";
import { changeType } from "./structure.js";
import { familyOf, isAsked, limitInput, takes, typeName, typeNamed, typesFor } from "./types.js";

const NAME_RULE = { pattern: NAME_PATTERN, title: "A letter, then letters, digits or _" };
const OWN_ADDRESS = "The response then counts as theirs when they ask to see or erase their data. Leave it off if it may be somebody else's address.";
let showsMore = false;

function moreSettings(summary, ...fields) {
  const details = h("details", { open: showsMore }, h("summary", {}, summary), fields);
  details.ontoggle = () => (showsMore = details.open);
  return details;
}

function limits(item) {
  const { limit_labels: labels, default_limits: usual } = typeNamed(item.type);
  return h("div", { className: "columns" }, ["min", "max"].map((key, n) => valueField(item, key, labels[n], limitInput(item.type), usual[key])));
}

export function itemEditor(item) {
  const has = (key) => takes(item.type, key);
  const parts = ["rows", "options"].filter(has);
  const setName = (text) => {
    suggested.delete(item);
    rename(item, text);
  };
  const name = identifier(() => item.name ?? "", () => takenNames(item), setName, { ...NAME_RULE, readOnly: isPublished(item) });
  const label = textField(item, "label", isAsked(item.type) ? "Question" : "Text", {
    isLong: familyOf(item.type) === "display",
    after() {
      followLabel(item);
      name.value = item.name;
    },
  });
  label.onkeydown = (event) => {
    if (event.key === "Enter" && !event.isComposing && item[parts[0]]?.length) focusOn(item[parts[0]][0], "label");
  };
  const types = [...new Set([...typesFor(pageOf(item)), item.type])].map((type) => [type, typeName(type)]);
  const isScale = typeNamed(item.type).is_scale;
  return h("div", { className: "editor" },
    h("div", { className: "columns wide-first" }, label, labelled("Type", registerControl(item, "type", menu(types, item.type, (type) => changeType(item, type))))),
    has("hint") && !has("calculation") && textField(item, "hint", "Help text", { placeholder: "Optional" }),
    has("calculation") && expressionField(item, "calculation", "Calculation", "XLSForm, like ${price} * ${quantity}"),
    parts.map((part) => membersEditor(item, part)),
    isScale && limits(item),
    has("required") && (typeof item.required === "string" ? expressionField(item, "required", "Required if") : flagField(item, "required", "An answer is required")),
    has("own_address") && flagField(item, "own_address", "This is the respondent's own address", { help: OWN_ADDRESS }),
    has("relevant") && conditionEditor(item),
    moreSettings(has("min") && !isScale ? "Name, limits and more" : "Name and more",
      labelled("Name", name, isPublished(item) ? "Fixed, since it is published." : "For results and conditions. It is fixed once published."),
      has("min") && !isScale && limits(item),
      has("regex") && expressionField(item, "regex", "Must match the pattern", "A regular expression, like ^\\d{5}$"),
      has("constraint") && [
        expressionField(item, "constraint", "Accept an answer only if", "A dot is the answer, like . >= ${start}"),
        textField(item, "constraint_message", "Message when it is not accepted"),
      ],
      has("required_message") && textField(item, "required_message", "Message when it is left out"),
      has("default") && defaultEditor(item),
      has("default_expression") && expressionField(item, "default_expression", "Or work the starting answer out", "An expression, like today()"),
      has("blocks") && !isEnding(pageOf(item)) && flagField(item, "blocks", "Nobody can go on while this is shown"),
      has("option_filter") && expressionField(item, "option_filter", "Offer an option only if", "Like selected(${visited}, value)"),
      has("exclusive") && flagField(item, "exclusive", "A yes here rules out a yes to the others on its screen"),
      parts.map((part) => valuesEditor(item, part))));
}

export function pageEditor(page) {
  const others = () => new Set(pages().filter((other) => other !== page).map((other) => other.name));
  const name = identifier(() => page.name ?? "", others, (text) => (page.name = text), NAME_RULE);
  return h("div", { className: "editor" },
    textField(page, "title", "Title", { placeholder: isEnding(page) ? "Thank you" : "Optional" }),
    conditionEditor(page),
    moreSettings("Name and more",
      labelled("Name", name),
      !isEnding(page) && [
        textField(page, "continue_label", "Words on its button", { placeholder: "Continue" }),
        flagField(page, "can_go_back", "People can go back from here", { usual: true }),
        setup.canCancel && flagField(page, "can_cancel", "People can cancel their visit here", { usual: true }),
      ]));
}
