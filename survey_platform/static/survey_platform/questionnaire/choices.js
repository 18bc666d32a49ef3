// Handles exclusive options, rankings, and the button that clears a choice.

// An exclusive option unticks the others, and any other unticks it.
function enforceExclusive(box) {
  for (const other of box.closest("fieldset").querySelectorAll("input:checked")) {
    if (other !== box && ("exclusive" in box.dataset || "exclusive" in other.dataset)) other.checked = false;
  }
}

// Putting an option in one place of a ranking swaps it out of any other.
function swapDuplicateRank(select) {
  const selects = [...select.closest(".places").querySelectorAll("select")];
  const duplicate = selects.find((other) => other !== select && other.value && other.value === select.value);
  if (duplicate) duplicate.value = select.dataset.before;
}

export function prepareChoices(container) {
  for (const select of container.querySelectorAll(".places select")) select.dataset.before = select.value;
  for (const button of container.querySelectorAll(".clear")) {
    button.hidden = !button.closest("fieldset").querySelector(":checked");
  }
}

export function watchChoices() {
  document.addEventListener("input", ({ target }) => {
    if (target.type === "checkbox" && target.checked) enforceExclusive(target);
    if (target.closest(".places")) swapDuplicateRank(target);
    prepareChoices(target.closest(".question") ?? target);
  });
  document.addEventListener("click", ({ target }) => {
    if (!target.matches(".clear")) return;
    const group = target.closest("fieldset");
    const first = group.querySelector("input");
    for (const radio of group.querySelectorAll(":checked")) radio.checked = false;
    first.focus();
    first.dispatchEvent(new Event("input", { bubbles: true }));
  });
}
