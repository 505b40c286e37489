// The query editor. Without this script it is a plain text field, which works too.
import { complete } from "./complete.js";
import { explainTerms } from "./explain.js";
import { highlight } from "./highlight.js";

const editor = document.querySelector("textarea[data-names]");
const LONGEST_ADDRESS = 6000;

function numberLines() {
  const count = editor.value.split("\n").length;
  const numbers = document.querySelector(".editor .numbers");
  editor.rows = Math.max(count + 1, 8);
  numbers.replaceChildren(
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
  const copy = document.querySelector(".editor .coloured code");
  let terms = highlight(copy, editor.value);
  const followScrolling = () => { copy.style.marginLeft = `${-editor.scrollLeft}px`; };
  editor.classList.add("over-copy");
  editor.addEventListener("scroll", followScrolling);
  editor.addEventListener("input", () => {
    numberLines();
    terms = highlight(copy, editor.value);
    followScrolling();
  });
  complete(editor);
  explainTerms(editor, () => terms);
  editor.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) editor.form.requestSubmit();
  });
  editor.form.addEventListener("submit", () => {
    editor.form.method = encodeURIComponent(editor.value).length > LONGEST_ADDRESS ? "post" : "get";
  });
  if (Number(editor.dataset.errorLine)) selectLine(Number(editor.dataset.errorLine));
}
