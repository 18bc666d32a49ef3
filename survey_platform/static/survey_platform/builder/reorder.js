// Moves a page, an item or an option: by dragging its handle, by the arrow keys on it, or by two buttons.
import { announce, h, icon } from "./dom.js";
import { registerControl } from "./focus.js";
import { edit } from "./store.js";

let dragged = null;

function move(thing, from, to, index, control) {
  edit(() => {
    from.splice(from.indexOf(thing), 1);
    to.splice(index, 0, thing);
    return [thing, control];
  });
  announce(`Moved to place ${index + 1} of ${to.length}${from === to ? "" : " on another page"}.`);
}

// Moves `thing` by one position. `lists` returns the lists that it may be in; at the end of one, it moves to the next.
function step(thing, lists, by, control) {
  const all = lists();
  const from = all.find((list) => list.includes(thing));
  const index = from.indexOf(thing) + by;
  const next = all[all.indexOf(from) + by];
  if (index >= 0 && index < from.length) move(thing, from, from, index, control);
  else if (next) move(thing, from, next, by > 0 ? 0 : next.length, control);
}

export function arrows(thing, lists, name) {
  return [["up", -1], ["down", 1]].map(([way, by]) => registerControl(thing, way, icon(way, `Move ${way}: ${name}`, () => step(thing, lists, by, way))));
}

export function handle(thing, lists, name) {
  const properties = { className: "icon handle", role: "button", tabIndex: 0, draggable: true, title: "Drag, or use the arrow keys" };
  const element = h("span", { ...properties, "aria-label": `Reorder with the arrow keys: ${name}` });
  element.onkeydown = (event) => {
    const by = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!by) return;
    event.preventDefault();
    step(thing, lists, by, "handle");
  };
  element.ondragstart = ({ dataTransfer }) => {
    dragged = { thing, lists: lists() };
    dataTransfer.effectAllowed = "move";
    dataTransfer.setData("application/x-builder", name);
    dataTransfer.setDragImage(element.parentElement, 16, 16);
  };
  element.ondragend = () => {
    dragged = null;
  };
  return registerControl(thing, "handle", element);
}

// Makes `element` a drop target for `list`. The dropped thing goes beside `neighbour`, or at the end if there is none.
export function dropZone(element, list, neighbour) {
  const accepts = () => dragged?.lists.includes(list);
  element.ondragover = (event) => {
    if (!accepts()) return;
    event.preventDefault();
    const { top, height } = element.getBoundingClientRect();
    element.dataset.drop = neighbour && event.clientY > top + height / 2 ? "after" : "before";
  };
  element.ondragleave = () => delete element.dataset.drop;
  element.ondrop = (event) => {
    if (!accepts()) return;
    event.preventDefault();
    const [{ thing, lists }, isAfter] = [dragged, element.dataset.drop === "after"];
    dragged = null;
    delete element.dataset.drop;
    if (thing === neighbour) return;
    const others = list.filter((other) => other !== thing);
    move(thing, lists.find((source) => source.includes(thing)), list, neighbour ? others.indexOf(neighbour) + isAfter : others.length, "handle");
  };
  return element;
}
