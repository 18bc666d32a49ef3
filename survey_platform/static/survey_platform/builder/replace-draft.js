// Replaces the whole draft, from an earlier version or from JSON. Either is an edit like any other.
import { announce, byId } from "./dom.js";
import { saveNow, warn } from "./saving.js";
import { request } from "./server.js";
import { emit, listSuggested, replace } from "./store.js";

function replaceDraft(draft) {
  // An imported draft keeps its names and values, except for the placeholders that have no label yet.
  replace(draft, listSuggested((thing) => !thing.label));
  emit("view", "questions");
  announce("The draft is replaced. Undo brings the earlier one back.");
}

export async function drawJson() {
  const [area, apply] = [byId("json-text"), byId("json-apply")];
  area.disabled = apply.disabled = true;
  const answer = (await saveNow()) ? await request("json/") : { message: "The draft has to be saved first." };
  area.value = answer.text ?? "";
  area.disabled = apply.disabled = !answer.text;
  byId("json-fault").textContent = answer.message ?? "";
}

byId("json-apply").onclick = async () => {
  const answer = await request("json/", { method: "POST", body: new URLSearchParams({ text: byId("json-text").value }) });
  byId("json-fault").textContent = answer.message ?? "";
  if (answer.document) replaceDraft(answer.document);
};

for (const button of document.querySelectorAll("[data-version]")) {
  button.onclick = async () => {
    const answer = await request(`versions/${button.dataset.version}/?as=json`);
    if (answer.document) replaceDraft(answer.document);
    else warn(answer.message);
  };
}
