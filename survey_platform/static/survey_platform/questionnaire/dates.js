// A browser sends a date or time that it cannot read as empty, so only the page can point it out.
import { state } from "./screens.js";

function updateError(input) {
  const id = `${input.id}-incomplete`;
  const message = document.getElementById(id);
  if (input.validity.badInput === Boolean(message)) return;
  const describers = (input.getAttribute("aria-describedby") ?? "").split(" ").filter((other) => other && other !== id);
  if (message) {
    message.remove();
  } else {
    const properties = { id, className: "error", lang: state.lang, textContent: state.dataset.incomplete };
    input.before(Object.assign(document.createElement("p"), properties));
    describers.push(id);
  }
  input.setAttribute("aria-describedby", describers.join(" "));
  input.setAttribute("aria-invalid", !message);
  input.closest(".question").classList.toggle("wrong", !message);
}

export function badDates(inputs) {
  return [...inputs].filter((input) => input.validity?.badInput);
}

// Shows an error at each unreadable date or time, clears it from the others, and returns the unreadable inputs.
export function checkDates(inputs) {
  for (const input of inputs) if (/^(date|time)/.test(input.type)) updateError(input);
  return badDates(inputs);
}
