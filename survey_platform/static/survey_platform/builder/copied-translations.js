// Drops the translations that a duplicate got from its original, once the duplicate's text is edited.
import { announce } from "./dom.js";
import { isPublished } from "./names.js";
import { items, suggested } from "./store.js";
import { pagesAndItems, isMap, textOf, textsIn } from "./texts.js";

// Separate questions may share a text such as "Yes", so across questions only one that was made here counts as a copy.
function isCopy(holder, key) {
  const texts = pagesAndItems().flatMap((thing) => textsIn(thing).filter((text) => text.key === key).map((text) => ({ ...text, thing })));
  const own = texts.find((text) => text.holder === holder)?.thing;
  const wording = JSON.stringify(holder[key]);
  const twins = texts.filter((text) => text.holder !== holder && textOf(text.holder, key) === textOf(holder, key) && JSON.stringify(text.holder[key]) === wording);
  if (!own || !twins.length) return false;
  const isNewQuestion = !isPublished(own) && (suggested.has(own) || (holder === own && key === "label"));
  return !items().includes(own) || isNewQuestion || twins.some((twin) => twin.thing === own);
}

// Call this before the text is changed in the first language.
export function dropCopiedTranslations(holder, key) {
  if (!isMap(holder[key]) || !isCopy(holder, key)) return;
  holder[key] = textOf(holder, key);
  announce("The translations of this copy are marked as missing.");
}
