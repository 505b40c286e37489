// What all of the workbench's pages do. Without this script their links and forms still work.

const all = (selector) => [...document.querySelectorAll(selector)];

// A letter presses the link or the button that has it as data-key, or goes to the field.
document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not([type=checkbox]), textarea, select");
  if (isTyping && event.key === "Enter" && event.target.dataset.enter) {
    event.preventDefault();
    document.getElementById(event.target.dataset.enter).click();
  }
  // Under a list of offers, Enter would send the form with half a name. It goes to the first offer instead.
  if (event.key === "Enter" && event.target.matches("[data-pick][aria-expanded=true]")) {
    event.preventDefault();
    event.target.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowDown" }));
  }
  if (isTyping && event.key === "Escape" && event.target.dataset.key) event.target.blur();
  // A key that is held down must not decide on the next proposal too.
  if (isTyping || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  const control = all("[data-key]").find((one) => one.dataset.key === event.key.toLowerCase());
  if (!control) return;
  event.preventDefault();
  if (control.matches("input")) control.focus();
  else control.click();
});

// If the next proposal comes quickly, the second click of a double click lands on its button.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("button, .button")) event.preventDefault();
}, true);

for (const form of all("form[method=post]")) {
  form.addEventListener("submit", () => document.body.classList.add("waiting"));
  // A preview is of the form as it was.
  form.addEventListener("input", () => form.querySelector("[data-stale-on-input]")?.remove());
}
window.addEventListener("pageshow", () => document.body.classList.remove("waiting"));

for (const box of all("[data-ticks]")) {
  box.addEventListener("change", () => {
    for (const one of all(`input[name=${box.dataset.ticks}]`)) one.checked = box.checked;
  });
}

for (const field of all("[data-most]")) {
  field.addEventListener("change", () => {
    field.setCustomValidity(field.files[0]?.size > field.dataset.most * 1e6 ? field.dataset.tooLarge : "");
    field.reportValidity();
  });
}

// A receipt is shown once, and not again with the answer to this page's own form.
const address = new URL(location.href);
if (address.searchParams.has("done")) {
  address.searchParams.delete("done");
  history.replaceState(null, "", address);
}

async function followTask(notice) {
  const reply = await fetch(notice.dataset.progress).catch(() => null);
  const html = reply?.ok ? await reply.text() : null;
  if (html !== null) notice.innerHTML = html;
  if (html !== "") setTimeout(followTask, 500, notice);
  else if ("reloads" in notice.dataset) location.reload();
}

all("[data-progress]").forEach(followTask);
