// Tells the respondent, and their screen reader, whether their answers are saved.
import { state } from "./screens.js";

const status = document.getElementById("saving");
const warning = document.getElementById("warning");

function repeatAtButtons() {
  const trouble = warning.hidden ? status.matches(".bad") && status.textContent : warning.textContent;
  const buttons = window !== top && document.querySelector(".steps");
  if (buttons && trouble) buttons.dataset.trouble = trouble;
  else if (buttons) delete buttons.dataset.trouble;
}

// `name` selects one of the translated texts in the state element's data attributes.
export function showStatus(name, { isProblem = false } = {}) {
  const text = state.dataset[name] ?? "";
  // A screen reader would read the same text again.
  if (status.textContent !== text) status.textContent = text;
  status.classList.toggle("bad", isProblem);
  repeatAtButtons();
}

export function hasProblem() {
  return status.matches(".bad");
}

export function showWarning(message, signInAddress = "") {
  const link = Object.assign(document.createElement("a"), { href: signInAddress, target: "_blank" });
  link.textContent = state.dataset.signIn;
  warning.hidden = !message;
  if (warning.firstChild?.textContent !== message) warning.replaceChildren(message, ...(signInAddress ? [" ", link] : []));
  repeatAtButtons();
}

// A phone's keyboard moves the visible part of the page away from the top that fixed elements stay at.
function followViewport() {
  state.style.translate = `0 ${visualViewport.offsetTop}px`;
}

visualViewport?.addEventListener("scroll", followViewport);
visualViewport?.addEventListener("resize", followViewport);
