// A copy begins with the translations of its original. They are wrong once the copy says something else.
import { announce } from "./dom.js";
import { isFixed } from "./names.js";
import { items, suggested } from "./store.js";
import { everything, isMap, textOf, textsIn } from "./texts.js";

// Separate questions may share a text such as "Yes", so across questions only one that was made here counts as a copy.
function isCopy(holder, key) {
  const texts = everything().flatMap((thing) => textsIn(thing).filter((text) => text.key === key).map((text) => ({ ...text, thing })));
  const own = texts.find((text) => text.holder === holder)?.thing;
  const wording = JSON.stringify(holder[key]);
  const twins = texts.filter((text) => text.holder !== holder && textOf(text.holder, key) === textOf(holder, key) && JSON.stringify(text.holder[key]) === wording);
  if (!own || !twins.length) return false;
  const isNewQuestion = !isFixed(own) && (suggested.has(own) || (holder === own && key === "label"));
  return !items().includes(own) || isNewQuestion || twins.some((twin) => twin.thing === own);
}

// Call before the text is changed in the first language.
export function dropCopiedTranslations(holder, key) {
  if (!isMap(holder[key]) || !isCopy(holder, key)) return;
  holder[key] = textOf(holder, key);
  announce("The translations of this copy are marked as missing.");
}
