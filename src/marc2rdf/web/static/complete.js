// Offers while typing: readable RDA names after a prefix, and entities after "<" and some words of their names.
import { offerList } from "./offers.js";

const NAME = /(?<![<\w/])[a-z][a-z0-9]*:\w*$/;
// An address has a colon, and a comparison goes on with a space, a variable or a number.
const WORDS = /(?<=^|[\s({,])<\p{L}[^<>:?$"\n]+$/u;

export function complete(editor) {
  const names = fetch(editor.dataset.names).then((reply) => reply.json());
  const beforeCaret = () => editor.value.slice(0, editor.selectionStart);
  const typed = () => (WORDS.exec(beforeCaret()) ?? NAME.exec(beforeCaret()))?.[0];
  const { show, list } = offerList(editor, (offer) => {
    if (!typed()) return;
    const text = offer.iri ? `<${offer.iri}>` : offer.label;
    editor.setRangeText(`${text} `, editor.selectionStart - typed().length, editor.selectionStart, "end");
    editor.dispatchEvent(new Event("input"));
  });

  async function namesLike(text) {
    const start = text.toLowerCase();
    const [prefix, part] = start.split(":");
    const fitting = (await names).filter(([name]) => name.startsWith(`${prefix}:`) && name.toLowerCase().includes(part));
    fitting.sort(([a], [b]) => b.toLowerCase().startsWith(start) - a.toLowerCase().startsWith(start));
    return fitting.slice(0, 8).map(([label, kind]) => ({ label, kind }));
  }

  async function entitiesLike(text) {
    await new Promise((resolve) => setTimeout(resolve, 120));
    if (text !== typed()) return [];
    const address = `${editor.dataset.entities}?${new URLSearchParams({ q: text.slice(1) })}`;
    return fetch(address).then((reply) => reply.json()).catch(() => []);
  }

  async function offer() {
    const text = typed();
    if (!text) return show([]);
    const offers = await (text.startsWith("<") ? entitiesLike(text) : namesLike(text));
    if (text !== typed()) return;
    list.style.top = `${beforeCaret().split("\n").length * 1.5 + 0.5}rem`;
    // Enter after a whole name must begin a new line.
    show(offers, offers[0]?.label.toLowerCase() === text.toLowerCase() ? -1 : 0);
  }

  editor.addEventListener("input", offer);
  // On a slow line, typing begins before this script has come.
  if (document.activeElement === editor) offer();
}
