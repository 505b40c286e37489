// Line numbers and the completion of readable RDA names in the query editor.
import { offerList } from "./offers.js";

const editor = document.querySelector("textarea[data-names]");
const LONGEST_ADDRESS = 6000;

function typedName() {
  return /\b[a-z][a-z0-9]*:\w*$/.exec(editor.value.slice(0, editor.selectionStart))?.[0];
}

function numberLines() {
  const count = editor.value.split("\n").length;
  editor.rows = Math.max(count + 1, 8);
  editor.previousElementSibling.replaceChildren(
    ...Array.from({ length: count }, (_, place) => Object.assign(document.createElement("span"), { textContent: place + 1 })),
  );
}

function selectLine(number) {
  const lines = editor.value.split("\n");
  const start = lines.slice(0, number - 1).reduce((sum, line) => sum + line.length + 1, 0);
  editor.focus();
  editor.setSelectionRange(start, start + (lines[number - 1] ?? "").length);
}

if (editor) {
  const names = fetch(editor.dataset.names).then((reply) => reply.json());
  const { show, list } = offerList(editor, (offer) => {
    editor.setRangeText(`${offer.label} `, editor.selectionStart - typedName().length, editor.selectionStart, "end");
  });
  editor.addEventListener("input", async () => {
    numberLines();
    const all = await names;
    const typed = typedName()?.toLowerCase();
    if (!typed) return show([]);
    const [prefix, part] = typed.split(":");
    const fitting = all.filter(([name]) => name.startsWith(`${prefix}:`) && name.toLowerCase().includes(part));
    fitting.sort(([a], [b]) => b.toLowerCase().startsWith(typed) - a.toLowerCase().startsWith(typed));
    list.style.top = `${editor.value.slice(0, editor.selectionStart).split("\n").length * 1.5 + 0.5}rem`;
    show(fitting.slice(0, 8).map(([label, kind]) => ({ label, kind })), fitting[0]?.[0].toLowerCase() === typed ? -1 : 0);
  });
  editor.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) editor.form.requestSubmit();
  });
  editor.form.addEventListener("submit", () => {
    editor.form.method = encodeURIComponent(editor.value).length > LONGEST_ADDRESS ? "post" : "get";
  });
  if (Number(editor.dataset.errorLine)) selectLine(Number(editor.dataset.errorLine));
}
