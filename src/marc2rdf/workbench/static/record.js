// Offers for the line of a record that is being typed. The server reads the line, and writes the completed one.
import { replaceText } from "../../static/complete.js";
import { offerList } from "../../static/offers.js";

function completeLinks(field) {
  const { show, list } = offerList(field, accept, { takesTab: true });
  let timer;
  let isAccepting = false;

  function caretLine() {
    const start = field.value.slice(0, field.selectionStart).lastIndexOf("\n") + 1;
    const end = `${field.value}\n`.indexOf("\n", start);
    return { start, end, text: field.value.slice(start, end) };
  }

  function ask(address, values) {
    const body = new URLSearchParams({ start: field.form.elements[field.dataset.start].value, ...values });
    return fetch(address, { method: "POST", body }).then((reply) => reply.json()).catch(() => null);
  }

  async function accept(offer) {
    const { start, end, text } = caretLine();
    const line = offer.line ?? await ask(field.dataset.link, { line: text, target: offer.iri });
    // Typing may have gone on meanwhile, and none of it may be overwritten.
    if (!line || field.value.slice(start, end) !== text) return;
    const caret = field.selectionStart;
    isAccepting = true;
    replaceText(field, start, end, line);
    isAccepting = false;
    const moved = caret > end ? caret + line.length - text.length : caret;
    if (caret < start || caret > end) field.setSelectionRange(moved, moved);
  }

  // Long lines wrap, so only a copy of the text can tell how far down the line ends.
  function bottomOf(end) {
    const copy = Object.assign(document.createElement("div"), { className: "copy", textContent: field.value.slice(0, end) });
    field.after(copy);
    const bottom = copy.offsetHeight - field.scrollTop;
    copy.remove();
    return bottom;
  }

  async function offer() {
    const { end, text } = caretLine();
    const offers = await ask(field.dataset.offers, { line: text });
    if (text !== caretLine().text || document.activeElement !== field) return;
    list.style.top = `${bottomOf(end)}px`;
    show(offers ?? [], 0);
    list.scrollIntoView({ block: "nearest" });
  }

  field.addEventListener("input", () => {
    clearTimeout(timer);
    show([]);
    if (!isAccepting) timer = setTimeout(offer, 150);
  });
  field.addEventListener("click", () => show([]));
  field.addEventListener("keydown", (event) => {
    if (/^(ArrowLeft|ArrowRight|Home|End)$/.test(event.key)) show([]);
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) document.getElementById("show-preview").click();
  });
}

document.querySelectorAll("[data-offers]").forEach(completeLinks);

for (const button of document.querySelectorAll("[data-notation]")) {
  button.addEventListener("click", () => {
    document.cookie = `notation=${button.value}; path=/; max-age=31536000; samesite=strict`;
  });
}
