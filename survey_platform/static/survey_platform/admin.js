// Disables an object's admin buttons once its form has unsaved edits, because they act on the stored row.
addEventListener("DOMContentLoaded", () => {
  const form = document.querySelector("#content-main > form");
  const disableButtons = () => {
    for (const button of document.querySelectorAll(".object-tools button:enabled")) {
      button.disabled = true;
      button.textContent += " (save first)";
    }
  };
  form?.addEventListener("input", disableButtons);
  form?.addEventListener("change", disableButtons);
});
