// A button acts on what is stored, so it waits while the form holds edits that are not.
addEventListener("DOMContentLoaded", () => {
  const form = document.querySelector("#content-main > form");
  const holdButtons = () => {
    for (const button of document.querySelectorAll(".object-tools button:enabled")) {
      button.disabled = true;
      button.textContent += " (save first)";
    }
  };
  form?.addEventListener("input", holdButtons);
  form?.addEventListener("change", holdButtons);
});
