// The share page's Copy buttons. Plain HTTP has no clipboard API, so they fall back on `execCommand`.
const SHOWN_MS = 2000;

for (const button of document.querySelectorAll("[data-copy]")) {
  const [source, words] = [document.getElementById(button.dataset.copy), button.textContent];
  button.addEventListener("click", async () => {
    source.select();
    try {
      await navigator.clipboard.writeText(source.value);
      button.textContent = "Copied";
    } catch {
      button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    }
    setTimeout(() => (button.textContent = words), SHOWN_MS);
  });
}
