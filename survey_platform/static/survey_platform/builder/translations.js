// The Translations view, which edits the languages and shows every text beside its translation.
import { button, byId, h, labelled, menu, redraw } from "./dom.js";
import { textControl } from "./fields.js";
import { previewIn } from "./preview.js";
import { edit, pageOf, setup, state } from "./store.js";
import { allTexts, pagesAndItems, forgetSettingsIn, isMap, languageName, languages, setText, settingTexts, textOf, textsIn } from "./texts.js";

let target = null;
let onlyMissing = false;

const missingCount = (language) => [...settingTexts(), ...allTexts()].filter(({ holder, key }) => !textOf(holder, key, language)).length;

function unusedLanguages() {
  const used = new Set(languages().map((tag) => tag.toLowerCase()));
  const tidy = (tag) => tag.replace(/-([a-z]{2})$/, (region) => region.toUpperCase());
  const others = Object.entries(setup.languageNames).filter(([tag]) => !used.has(tag));
  return others.map(([tag, name]) => [tidy(tag), name]).sort((a, b) => a[1].localeCompare(b[1]));
}

function setTargetLanguage(language) {
  target = language;
  previewIn(language);
  drawTranslations();
}

function showInPreview(thing) {
  if (state.open === thing || !pageOf(thing)) return;
  state.open = thing;
  previewIn(target);
}

function addLanguage(language) {
  edit(() => {
    state.draft.languages = [...languages(), language];
  });
  setTargetLanguage(language);
}

function removeLanguage(language) {
  edit(() => {
    for (const { holder, key } of allTexts()) setText(holder, key, "", language);
    forgetSettingsIn(language);
    state.draft.languages = languages().filter((tag) => tag !== language);
    delete state.draft.language_names?.[language];
  });
}

function setFirstLanguage(language) {
  const [first, ...others] = languages();
  edit(() => {
    for (const { holder, key } of allTexts().filter((text) => isMap(text.holder[text.key]))) {
      const { [first]: words, ...rest } = holder[key];
      holder[key] = { [language]: words, ...rest };
    }
    forgetSettingsIn(first);
    state.draft.languages = [language, ...others];
  });
}

function row({ holder, key, what }, recount) {
  const source = textOf(holder, key);
  const label = `${languageName(target)} for: ${source}`;
  const control = textControl(holder, key, { language: target, isLong: source.length > 60, lang: target, placeholder: "Missing", "aria-label": label, after: recount });
  return h("div", { className: "translation" }, h("div", { dir: "auto" }, h("small", {}, what), source), control);
}

function table() {
  const tally = h("strong");
  const recount = () => {
    const count = missingCount(target);
    tally.textContent = count ? `${count} missing, shown in ${languageName(languages()[0])} for now` : "Nothing is missing";
  };
  recount();
  const filter = h("input", { type: "checkbox", checked: onlyMissing });
  filter.onchange = () => {
    onlyMissing = filter.checked;
    drawTranslations();
  };
  const groups = [setup.settings, ...pagesAndItems()].map((thing) => {
    const texts = (thing === setup.settings ? settingTexts() : textsIn(thing)).filter(({ holder, key }) => !onlyMissing || !textOf(holder, key, target));
    const group = texts.length > 0 && h("div", { className: "texts" }, texts.map((text) => row(text, recount)));
    if (group) group.addEventListener("focusin", () => showInPreview(thing));
    return group;
  });
  return [
    h("p", { className: "row" }, tally, h("label", { className: "flag" }, filter, "Only the missing ones"),
      button(`Remove ${languageName(target)}`, () => removeLanguage(target), { className: "link" })),
    groups,
  ];
}

export function drawTranslations() {
  const [first, ...others] = languages();
  if (!others.includes(target)) target = others[0];
  // Arrow keys change a closed menu at once, so choosing and adding are two steps.
  let chosen = null;
  const offer = menu([[null, "Choose…"], ...unusedLanguages()], null, (language) => (chosen = language));
  redraw(byId("translations"), h("div", { className: "panel" },
    h("div", { className: "columns" },
      labelled("Written in", menu([[first, languageName(first)], ...unusedLanguages()], first, setFirstLanguage)),
      labelled("Add a language", offer),
      button("Add", () => (chosen ? addLanguage(chosen) : offer.focus()))),
    others.length > 1 && labelled("Translate into", menu(others.map((tag) => [tag, languageName(tag)]), target, setTargetLanguage)),
    target ? table() : h("p", { className: "quiet" }, "Add a language, and each text appears here beside its translation. People then get the one that their browser asks for.")));
}
