// Sends a vote without leaving the page. If anything goes wrong, the form is sent the ordinary way.
document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!form.matches(".vote")) return;
  event.preventDefault();
  try {
    const answer = await fetch(form.action, { method: "POST", body: new URLSearchParams(new FormData(form)) });
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const fresh = page.getElementById(form.id);
    if (!answer.ok || !fresh) return form.submit();
    document.getElementById("figures").replaceWith(page.getElementById("figures"));
    form.replaceWith(fresh);
    fresh.querySelector("button").focus();
  } catch {
    form.submit();
  }
});
