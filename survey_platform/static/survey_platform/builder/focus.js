// Finds the control that was drawn for a part of the draft, so the focus can follow it through a redraw.
const drawn = new WeakMap();

export function registerControl(thing, name, control) {
  drawn.set(thing, { ...drawn.get(thing), [name]: control });
  return control;
}

export const controlOf = (thing, name) => drawn.get(thing)?.[name];

// Calls `draw`, and scrolls so that the card of the first of `things` that has one stays where it was on the screen.
export function keepScrollPosition(things, draw) {
  const cardOf = (thing) => controlOf(thing, "summary")?.closest(".card");
  const anchor = things.find((thing) => cardOf(thing)?.offsetParent);
  const before = cardOf(anchor)?.getBoundingClientRect().top;
  draw();
  if (cardOf(anchor)?.offsetParent) scrollBy(0, cardOf(anchor).getBoundingClientRect().top - before);
}

export function focusOn(thing, name) {
  const control = controlOf(thing, name);
  control?.focus({ preventScroll: true });
  control?.closest(".card")?.scrollIntoView({ block: "nearest" });
  control?.scrollIntoView({ block: "nearest" });
}
