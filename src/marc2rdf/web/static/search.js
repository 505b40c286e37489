// Suggestions as you type. Without this script the forms still work.
import { offerList } from "./offers.js";

// A name may be several people's, so the IRI of the one who was picked is sent too, in the field that data-pick names.
function picker(field) {
  const picked = field.form.elements[field.dataset.pick];
  const note = field.closest(".parameter").querySelector(".picked");
  const showNote = () => { note.hidden = picked.value !== note.dataset.iri; };
  field.form.addEventListener("refilled", showNote);
  field.addEventListener("input", () => {
    picked.value = "";
    showNote();
  });
  return (offer) => {
    field.value = offer.label;
    picked.value = note.dataset.iri = offer.iri;
    note.textContent = offer.note ?? "";
    showNote();
    picked.dispatchEvent(new Event("input", { bubbles: true }));
  };
}

function open(offer) {
  location.href = offer.href;
}

for (const field of document.querySelectorAll("[data-suggest]")) {
  field.setAttribute("role", "combobox");
  field.setAttribute("aria-expanded", false);
  const { show } = field.dataset.pick ? offerList(field, picker(field), { takesTab: true }) : offerList(field, open);
  let timer;
  field.addEventListener("input", () => {
    clearTimeout(timer);
    const text = field.value;
    if (text.trim().length < 2) return show([]);
    timer = setTimeout(async () => {
      const address = new URL(field.dataset.suggest, location.href);
      address.searchParams.set("q", text);
      const offers = await fetch(address).then((reply) => reply.json()).catch(() => []);
      if (field.value === text && document.activeElement === field) show(offers);
    }, 120);
  });
}
