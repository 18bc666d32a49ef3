// The item types, as the server describes them, in the order in which they are offered.
import { isEnding, setup } from "./store.js";

const UNKNOWN = { keys: [], limit_labels: [], default_limits: {} };

export const typeNamed = (type) => (Object.hasOwn(setup.types, type) ? setup.types[type] : UNKNOWN);
export const familyOf = (type) => typeNamed(type).family;
export const shapeOf = (type) => typeNamed(type).shape;
export const typeName = (type) => typeNamed(type).title ?? String(type ?? "No type");
export const takes = (type, key) => typeNamed(type).keys.includes(key);
export const isAsked = (type) => takes(type, "required");
export const typesFor = (page) => Object.keys(setup.types).filter((type) => !(isEnding(page) && isAsked(type)));

// The type of the HTML input for an answer, and for `min` and `max`.
export const answerInput = (type) => ({ temporal: typeNamed(type).input_type, number: "number" })[familyOf(type)] ?? "text";
export const limitInput = (type) => (familyOf(type) === "temporal" ? answerInput(type) : "number");
