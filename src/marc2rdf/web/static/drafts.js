// What is typed into a form stays there through a reload, a change of language and a visit to another page.
//
// It is kept in the tab, under the name in the form's data-draft. If the form has data-latest-draft, a copy is kept
// under that name, for the empty editor. A form that came filled in has a .draft notice, which says that it was changed.
//
// A form with data-until-saved holds work, not a question. Its draft outlasts the tab and any failed sending, and goes
// when a page names it in data-saved-draft. If the attribute says "posted", the page itself has the latest values.

function valuesOf(form, { asServed = false } = {}) {
  const values = {};
  for (const field of form.querySelectorAll("textarea, input:not([type=hidden], [type=file])")) {
    if (field.type === "checkbox") values[field.name] = asServed ? field.defaultChecked : field.checked;
    else values[field.name] = asServed ? field.defaultValue : field.value;
  }
  return JSON.stringify(values);
}

function fill(form, values) {
  for (const [name, value] of Object.entries(JSON.parse(values))) {
    const field = form.elements[name];
    if (field) field[field.type === "checkbox" ? "checked" : "value"] = value;
  }
  form.dispatchEvent(new Event("refilled"));
}

// A browser may refuse to store anything, or so much. The form then works without its draft.
function inStorage(isLasting, action) {
  try {
    return action(isLasting ? localStorage : sessionStorage);
  } catch {
    return null;
  }
}

function keepDraft(form) {
  const { draft, latestDraft, untilSaved } = form.dataset;
  const stored = (action) => inStorage(Boolean(untilSaved), action);
  const notice = form.querySelector(".draft");
  const served = valuesOf(form, { asServed: true });
  const keep = (name) => name && stored((storage) => storage.setItem(name, valuesOf(form)));
  const forget = () => stored((storage) => storage.removeItem(draft));

  function save() {
    keep(draft);
    keep(latestDraft);
  }

  function restore() {
    const values = stored((storage) => storage.getItem(draft)) ?? served;
    fill(form, values);
    if (notice) notice.hidden = values === served;
  }

  // Otherwise Back puts the browser's own copy into the fields, and tells no script of it.
  form.autocomplete = "off";
  // On a slow line, typing begins before this script has come.
  if (valuesOf(form) === served && untilSaved !== "posted") restore();
  else save();
  window.addEventListener("pageshow", (event) => event.persisted && restore());
  form.addEventListener("input", save);
  form.addEventListener("submit", (event) => {
    if (untilSaved) return;
    save();
    // What is run gets a page of its own. So Back can show this page's answer with the query that gave it.
    const isRun = !event.submitter?.formNoValidate;
    if (notice && isRun) forget();
  });
  notice?.querySelector("button").addEventListener("click", () => {
    forget();
    restore();
  });
}

const saved = document.querySelector("[data-saved-draft]");
if (saved) inStorage(true, (storage) => storage.removeItem(saved.dataset.savedDraft));
document.querySelectorAll("form[data-draft]").forEach(keepDraft);
