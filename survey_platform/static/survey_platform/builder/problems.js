// Shows each of the server's problems and cautions at the page or item that has it. Only problems prevent publishing.
import { button, byId, h } from "./dom.js";
import { controlOf } from "./focus.js";
import { items, pages, show, state } from "./store.js";
import { renameForNewScale } from "./structure.js";

const KEYS = { relevant: "Condition", label: "Text", hint: "Help text", min: "Lower limit", max: "Upper limit", regex: "Pattern", constraint: "Check", default: "Starting answer" };
const PATH = /^definition(?:\.(pages|endings)\[(\d+)\](?:\.items\[(\d+)\])?)?\.?(.*)$/s;

// Keyed by the page or item object, so that a problem stays with its item when the item moves.
let found = new Map();
let areCautions = false;

function inWords(path) {
  const words = KEYS[path] ?? path.replace(/s\[(\d+)\]/g, (_, n) => ` ${Number(n) + 1}`).replace(/[._]/g, " ");
  return words && `${words[0].toUpperCase()}${words.slice(1)}: `;
}

function locate(fullPath) {
  const [, section, page, item, path = fullPath] = fullPath.match(PATH) ?? [];
  const holder = state.draft[section]?.[page];
  return { owner: holder?.items?.[item] ?? holder ?? state.draft, path };
}

// The server gives cautions only for a draft without problems.
export function assignProblems({ problems, cautions }) {
  [found, areCautions] = [new Map(), !problems.length];
  for (const { place, message, renames } of [...problems, ...cautions]) {
    const { owner, path } = locate(place);
    found.set(owner, [...(found.get(owner) ?? []), { message: inWords(path) + message, renames }]);
  }
  drawProblems();
}

const owners = () => [state.draft, ...pages(), ...items()];

export function drawProblems() {
  let count = 0;
  for (const owner of owners()) {
    const lines = (found.get(owner) ?? []).map(({ message, renames }) =>
      h("li", { className: areCautions ? "caution" : "problem" }, message, renames && [" ", button("Give it a new name", () => renameForNewScale(owner), { className: "link" })]));
    count += lines.length;
    controlOf(owner, "problems")?.replaceChildren(...lines);
  }
  Object.assign(byId("problem-count"), { hidden: areCautions || !count, textContent: `${count} problem${count > 1 ? "s" : ""}` });
  Object.assign(byId("caution-count"), { hidden: !areCautions || !count, textContent: `${count} to check` });
}

export function showNextProblem() {
  const faulty = owners().filter((owner) => found.has(owner) && owner !== state.draft);
  if (faulty.length) show(faulty[(faulty.indexOf(state.open) + 1) % faulty.length]);
  else scrollTo(0, 0);
}

// The publishing page links to `#problems`, `#show=PATH` or `#rename=PATH`.
export function followLink(hash) {
  const link = new URLSearchParams(hash.slice(1));
  if (link.has("problems")) showNextProblem();
  const { owner } = locate(link.get("show") ?? link.get("rename") ?? "");
  if (owner === state.draft) return;
  show(owner);
  if (link.has("rename") && found.get(owner)?.some(({ renames }) => renames)) renameForNewScale(owner);
}
