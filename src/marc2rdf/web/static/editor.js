// The query editor, in each .editor of a page (templates/editor.html). Its text field has the addresses that it asks.
// Without this script it is a plain text field, which works too.
import { complete } from "./complete.js";
import { explainTerms } from "./explain.js";
import { highlight } from "./highlight.js";

const LONGEST_ADDRESS = 6000;

function numberLines(field, numbers) {
  const lines = field.value.split("\n");
  // The line of an error is known only for the text that was run.
  const wrong = field.value === field.defaultValue ? Number(field.dataset.errorLine) : 0;
  field.rows = Math.max(lines.length + 1, 8);
  numbers.replaceChildren(...lines.map((_, place) => {
    const number = Object.assign(document.createElement("span"), { textContent: place + 1 });
    number.classList.toggle("wrong", place + 1 === wrong);
    return number;
  }));
}

function selectLine(field, number) {
  const lines = field.value.split("\n");
  const start = lines.slice(0, number - 1).reduce((sum, line) => sum + line.length + 1, 0);
  field.focus();
  field.setSelectionRange(start, start + (lines[number - 1] ?? "").length);
}

function startEditor(editor) {
  const field = editor.querySelector("textarea");
  const copy = editor.querySelector(".coloured code");
  const form = field.form;
  let terms = [];

  function followScrolling() {
    copy.style.marginLeft = `${-field.scrollLeft}px`;
  }

  function redraw() {
    numberLines(field, editor.querySelector(".numbers"));
    terms = highlight(copy, field.value);
    followScrolling();
  }

  redraw();
  field.classList.add("over-copy");
  field.addEventListener("scroll", followScrolling);
  // The field's own letters cannot be seen, so the copy must follow whatever changes them.
  field.addEventListener("input", redraw);
  form.addEventListener("refilled", redraw);
  window.addEventListener("pageshow", redraw);
  complete(field);
  explainTerms(field, editor.querySelector(".at-caret"), () => terms);
  field.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
  });
  const usualMethod = form.method;
  form.addEventListener("submit", () => {
    form.method = encodeURIComponent(field.value).length > LONGEST_ADDRESS ? "post" : usualMethod;
  });
  const errorLine = Number(field.dataset.errorLine);
  if (errorLine && field.value === field.defaultValue) selectLine(field, errorLine);
}

document.querySelectorAll(".editor").forEach(startEditor);
