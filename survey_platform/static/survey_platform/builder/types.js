// The types of item, in the words and the order in which they are offered.
import { isEnding, setup } from "./store.js";

const NAMES = {
  select_one: "Single choice",
  select_multiple: "Multiple choice",
  text: "Short text",
  long_text: "Long text",
  rating: "Rating",
  boolean: "Yes or no",
  integer: "Whole number",
  number: "Number",
  email: "E-mail address",
  date: "Date",
  time: "Time",
  datetime: "Date and time",
  matrix: "Matrix",
  ranking: "Ranking",
  note: "Text to read",
  html: "HTML to read",
  calculate: "Calculation",
};
const TEXTS = ["text", "long_text", "email"];

export const isText = (type) => TEXTS.includes(type);
export const typeName = (type) => NAMES[type] ?? String(type ?? "No type");
export const takes = (type, key) => Object.hasOwn(setup.types, type) && setup.types[type].includes(key);
export const isAsked = (type) => takes(type, "required");
export const typesFor = (page) => Object.keys(NAMES).filter((type) => type in setup.types && !(isEnding(page) && isAsked(type)));

// What `min` and `max` measure. Two types that measure the same can keep them.
export function measureOf(type) {
  if (isText(type)) return { words: ["Fewest characters", "Most characters"], input: "number" };
  if (type === "select_multiple") return { words: ["Fewest choices", "Most choices"], input: "number" };
  if (type === "rating") return { words: ["Scale from", "Scale to"], input: "number", usual: ["1", "5"] };
  if (type === "date" || type === "time") return { words: [`Earliest ${type}`, `Latest ${type}`], input: type };
  if (type === "datetime") return { words: ["Earliest", "Latest"], input: "datetime-local" };
  return { words: ["Smallest", "Largest"], input: "number" };
}
