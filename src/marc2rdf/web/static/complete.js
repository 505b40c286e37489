// Offers while typing: readable RDA names after a prefix, and entities after "<" and some words of their names.
import { offerList } from "./offers.js";

const NAME = /(?<![<\p{L}\p{N}_?$])[a-z][a-z0-9]*:[\p{L}\p{N}_]*$/u;
// An address has a colon, and a comparison goes on with a space, a variable or a number.
const WORDS = /(?<=^|[\s({,])<\p{L}[^<>:?$"\n]+$/u;
const REST_OF_WORD = /^[\p{L}\p{N}_]*/u;
// Every name under these prefixes is listed. Under another, such as skos:, an unlisted name may well be right.
const LISTED_IN_FULL = /^(rda[a-z]|m2r)$/;
const MOST_OFFERS = 8;

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

// How well a name fits what is typed. Lower is better, and -1 is not at all. `phrases` are what people call it.
function fitOf([name, , phrases], prefix, part) {
  const [itsPrefix, local] = name.toLowerCase().split(":");
  const isSame = itsPrefix === prefix;
  const begins = local.startsWith(part);
  if (!LISTED_IN_FULL.test(prefix)) return isSame && begins ? 0 : -1;
  if (!isSame && part.length < 3) return -1;
  const isCalled = phrases.includes(part);
  const hasWord = phrases.some((phrase) => ` ${phrase}`.includes(` ${part}`));
  return [
    isSame && local === part,
    isSame && isCalled,
    isSame && begins,
    isCalled,
    isSame && hasWord,
    begins,
    isSame && local.includes(part),
    hasWord,
  ].indexOf(true);
}

// Unlike setRangeText, this command is a step that Ctrl+Z can undo. Nothing newer does that in a text field.
export function replaceText(field, start, end, text) {
  field.setSelectionRange(start, end);
  if (document.execCommand("insertText", false, text)) return;
  field.setRangeText(text, start, end, "end");
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

export function complete(field) {
  const names = fetch(field.dataset.names).then((reply) => reply.json()).catch(() => []);
  const beforeCaret = () => field.value.slice(0, field.selectionStart);
  const typed = () => (WORDS.exec(beforeCaret()) ?? NAME.exec(beforeCaret()))?.[0];
  let isAccepting = false;
  const { show, list } = offerList(field, accept, { takesTab: true });

  function accept(offer) {
    if (!typed()) return;
    const start = field.selectionStart - typed().length;
    let end = field.selectionStart + REST_OF_WORD.exec(field.value.slice(field.selectionStart))[0].length;
    if (offer.iri && field.value[end] === ">") end += 1;
    const text = offer.iri ? `<${offer.iri}>` : offer.label;
    const needsSpace = !/[ /|*+)]/.test(field.value.charAt(end));
    isAccepting = true;
    replaceText(field, start, end, needsSpace ? `${text} ` : text);
    isAccepting = false;
  }

  async function namesLike(text) {
    const [prefix, part] = plain(text).split(":");
    const fitting = (await names).map((entry) => [fitOf(entry, prefix, part), entry]).filter(([fit]) => fit >= 0);
    fitting.sort(([one], [other]) => one - other);
    return fitting.slice(0, MOST_OFFERS).map(([, [label, kind]]) => ({ label, kind }));
  }

  async function entitiesLike(text) {
    await new Promise((resolve) => setTimeout(resolve, 120));
    if (text !== typed()) return [];
    const address = new URL(field.dataset.entities, location.href);
    address.searchParams.set("q", text.slice(1));
    return fetch(address).then((reply) => reply.json()).catch(() => []);
  }

  async function offer() {
    const text = typed();
    if (!text || isAccepting) return show([]);
    const offers = await (text.startsWith("<") ? entitiesLike(text) : namesLike(text));
    if (text !== typed()) return;
    list.style.top = `${beforeCaret().split("\n").length * 1.5 + 0.5}rem`;
    // Enter after a whole name must begin a new line.
    show(offers, offers[0]?.label === text ? -1 : 0);
  }

  field.addEventListener("input", offer);
  // The offers are for the word at the caret, so they go when it is moved.
  field.addEventListener("click", () => show([]));
  field.addEventListener("keydown", (event) => /^(ArrowLeft|ArrowRight|Home|End)$/.test(event.key) && show([]));
  // On a slow line, typing begins before this script has come.
  if (document.activeElement === field) offer();
}
