// Suggestions as you type. Without this script the forms still work.
import { offerList } from "./offers.js";

for (const field of document.querySelectorAll("[data-suggest]")) {
  field.setAttribute("role", "combobox");
  field.setAttribute("aria-expanded", false);
  const { show } = offerList(field, (offer) => {
    if ("fill" in field.dataset) field.value = offer.label;
    else location.href = offer.href;
  });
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
