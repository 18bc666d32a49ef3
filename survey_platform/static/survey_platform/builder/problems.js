// Shows each of the server's problems at the page or item that has it.
import { byId, h } from "./dom.js";
import { controlOf } from "./focus.js";
import { items, pages, show, state } from "./store.js";

const KEYS = { relevant: "Condition", label: "Text", hint: "Help text", min: "Lower limit", max: "Upper limit", regex: "Pattern", constraint: "Check", default: "Starting answer" };
const PLACE = /^definition(?:\.(pages|endings)\[(\d+)\](?:\.items\[(\d+)\])?)?\.?(.*)$/s;

// By the objects themselves, so that a problem stays with its item when that moves.
let found = new Map();

function inWords(path) {
  const words = KEYS[path] ?? path.replace(/s\[(\d+)\]/g, (_, n) => ` ${Number(n) + 1}`).replace(/[._]/g, " ");
  return words && `${words[0].toUpperCase()}${words.slice(1)}: `;
}

export function placeProblems(problems) {
  found = new Map();
  for (const { place, message } of problems) {
    const [, section, page, item, path = place] = place.match(PLACE) ?? [];
    const holder = state.draft[section]?.[page];
    const owner = holder?.items?.[item] ?? holder ?? state.draft;
    found.set(owner, [...(found.get(owner) ?? []), inWords(path) + message]);
  }
  drawProblems();
}

const owners = () => [state.draft, ...pages(), ...items()];

export function drawProblems() {
  let count = 0;
  for (const owner of owners()) {
    const messages = found.get(owner) ?? [];
    count += messages.length;
    controlOf(owner, "problems")?.replaceChildren(...messages.map((message) => h("li", {}, message)));
  }
  Object.assign(byId("problem-count"), { hidden: !count, textContent: `${count} problem${count > 1 ? "s" : ""}` });
}

export function showNextProblem() {
  const faulty = owners().filter((owner) => found.has(owner) && owner !== state.draft);
  if (faulty.length) show(faulty[(faulty.indexOf(state.open) + 1) % faulty.length]);
  else scrollTo(0, 0);
}
