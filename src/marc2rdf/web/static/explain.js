// The name of the element or entity that is under the pointer, or at the caret where there is no pointer.

export function explainTerms(editor, atCaret, termsNow) {
  const tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true });
  tip.setAttribute("role", "tooltip");
  editor.after(tip);
  const known = new Map();
  let pointed;

  function explanation(term) {
    const name = term?.span.textContent;
    if (!name) return null;
    if (!known.has(name)) {
      const address = `${editor.dataset.term}?${new URLSearchParams({ name })}`;
      known.set(name, fetch(address).then((reply) => reply.json()).catch(() => null));
    }
    return known.get(name);
  }

  function fill(element, found) {
    const part = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
    element.replaceChildren(...(found ? [part("strong", found.label), " ", part("span", found.note)] : []));
  }

  async function point(term) {
    if (term === pointed) return;
    pointed = term;
    tip.hidden = true;
    const found = await explanation(term);
    if (!found || term !== pointed) return;
    fill(tip, found);
    tip.hidden = false;
    const word = term.span.getBoundingClientRect();
    const frame = tip.offsetParent.getBoundingClientRect();
    tip.style.top = `${word.bottom - frame.top + 4}px`;
    tip.style.left = `${Math.max(0, Math.min(word.left - frame.left, frame.width - tip.offsetWidth))}px`;
  }

  async function followCaret() {
    const caret = editor.selectionStart;
    const found = await explanation(termsNow().find(({ start, end }) => start <= caret && caret <= end));
    if (caret === editor.selectionStart) fill(atCaret, found);
  }

  editor.addEventListener("mousemove", ({ clientX: x, clientY: y }) => point(termsNow().find(({ span }) => {
    const box = span.getBoundingClientRect();
    return box.left <= x && x <= box.right && box.top <= y && y <= box.bottom;
  })));
  for (const event of ["mouseleave", "input", "scroll"]) editor.addEventListener(event, () => point(undefined));
  let timer;
  for (const event of ["click", "keyup", "input"]) {
    editor.addEventListener(event, () => { clearTimeout(timer); timer = setTimeout(followCaret, 200); });
  }
}
