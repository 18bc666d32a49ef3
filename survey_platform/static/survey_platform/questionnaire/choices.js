// Small helps with choices: exclusive options, rankings, and clearing a choice.

// An exclusive option unticks the others, and any other unticks it.
function keepExclusive(box) {
  for (const other of box.closest("fieldset").querySelectorAll("input:checked")) {
    if (other !== box && ("exclusive" in box.dataset || "exclusive" in other.dataset)) other.checked = false;
  }
}

// Putting an option in one place of a ranking swaps it out of any other.
function keepRanking(select) {
  const all = [...select.closest(".places").querySelectorAll("select")];
  const twin = all.find((other) => other !== select && other.value && other.value === select.value);
  if (twin) twin.value = select.dataset.before;
}

export function prepareChoices(part) {
  for (const select of part.querySelectorAll(".places select")) select.dataset.before = select.value;
  for (const button of part.querySelectorAll(".clear")) {
    button.hidden = !button.closest("fieldset").querySelector(":checked");
  }
}

export function helpWithChoices() {
  document.addEventListener("input", ({ target }) => {
    if (target.type === "checkbox" && target.checked) keepExclusive(target);
    if (target.closest(".places")) keepRanking(target);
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
