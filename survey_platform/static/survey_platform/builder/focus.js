// Finds the control that was drawn for a part of the draft, so the focus can follow it through a redraw.
const drawn = new WeakMap();

export function mark(thing, name, control) {
  drawn.set(thing, { ...drawn.get(thing), [name]: control });
  return control;
}

export const controlOf = (thing, name) => drawn.get(thing)?.[name];

export function focusOn(thing, name) {
  const control = controlOf(thing, name);
  control?.focus({ preventScroll: true });
  control?.closest(".card")?.scrollIntoView({ block: "nearest" });
  control?.scrollIntoView({ block: "nearest" });
}
