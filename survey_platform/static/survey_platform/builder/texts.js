// Reads and writes the draft's texts. A text is a string in the first language, or a map from language to string.
import { itemsOf, pages, put, setup, state } from "./store.js";

const WORDS = { title: "Title", continue_label: "Button", label: "Text", hint: "Help text", constraint_message: "Message", required_message: "Reminder" };
const SETTINGS = { title: "Title", description: "Description", closing_text: "Closing text" };

export const languages = () => (state.draft.languages?.length ? state.draft.languages : ["en"]);
export const languageName = (tag) => state.draft.language_names?.[tag] ?? setup.languageNames[tag.toLowerCase()] ?? tag;
export const isMap = (text) => typeof text === "object" && text !== null;

export function textOf(holder, key, language = languages()[0]) {
  if (holder === setup.settings && language !== languages()[0]) return String(state.draft.translations?.[language]?.[key] ?? "");
  const text = holder[key];
  return String((isMap(text) ? text[language] : language === languages()[0] ? text : "") ?? "");
}

const unlessEmpty = (map) => (Object.keys(map).length ? map : undefined);

// The original of a title, a description or a closing text is a setting, so the draft has only its translations.
function translateSetting(key, words, language) {
  const [all, own] = [{ ...state.draft.translations }, { ...state.draft.translations?.[language] }];
  put(own, key, words);
  put(all, language, unlessEmpty(own));
  put(state.draft, "translations", unlessEmpty(all));
}

export function forgetSettingsIn(language) {
  for (const key of Object.keys(SETTINGS)) translateSetting(key, "", language);
}

export const settingTexts = () => Object.keys(setup.settings).map((key) => ({ holder: setup.settings, key, what: `${SETTINGS[key]}, from Settings` }));

export function setText(holder, key, words, language = languages()[0]) {
  if (holder === setup.settings) return translateSetting(key, words, language);
  const [first] = languages();
  const map = isMap(holder[key]) ? { ...holder[key] } : { [first]: holder[key] ?? "" };
  put(map, language, words);
  put(holder, key, Object.keys(map).some((tag) => tag !== first) ? map : map[first]);
}

export const labelOf = (thing) => textOf(thing, "label") || String(thing.name ?? thing.value ?? "");

export const optionsOf = (thing) => (thing.options || []).flatMap((option) => [option, ...(Array.isArray(option.alternatives) ? option.alternatives.filter(isMap) : [])]);

// Returns every text of a page or an item, including those of its options and rows.
export function textsIn(thing) {
  const own = Object.keys(WORDS).filter((key) => thing[key]).map((key) => ({ holder: thing, key, what: WORDS[key] }));
  const members = [[thing.rows || [], "Row"], [optionsOf(thing), "Option"]].flatMap(([holders, what]) =>
    holders.filter((holder) => holder.label).map((holder) => ({ holder, key: "label", what })));
  return [...own, ...members];
}

const withItems = (page) => [page, ...itemsOf(page), ...(page.other_options ? withItems(page.other_options) : [])];
export const pagesAndItems = () => pages().flatMap(withItems);
export const allTexts = () => pagesAndItems().flatMap(textsIn);

export const missingIn = (thing) =>
  languages().slice(1).filter((language) => textsIn(thing).some(({ holder, key }) => !textOf(holder, key, language)));
