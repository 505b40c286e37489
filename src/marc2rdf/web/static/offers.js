// A list of offers under a text field, worked by mouse or keyboard.

let count = 0;

const aside = (tag, textContent) => Object.assign(document.createElement(tag), { className: "aside", textContent });

export function offerList(field, choose, { takesTab = false } = {}) {
  const list = document.createElement("ul");
  Object.assign(list, { id: `offers-${++count}`, className: "offers", hidden: true });
  list.setAttribute("role", "listbox");
  field.after(list);
  field.setAttribute("aria-controls", list.id);
  field.setAttribute("aria-autocomplete", "list");
  let offers = [];
  let active = -1;

  function mark(index) {
    active = index;
    [...list.children].forEach((item, place) => item.setAttribute("aria-selected", place === active));
    field.setAttribute("aria-activedescendant", active < 0 ? "" : list.children[active].id);
  }

  function show(found, first = -1) {
    offers = found;
    list.replaceChildren(...offers.map((offer, place) => {
      const item = Object.assign(document.createElement("li"), { id: `${list.id}-${place}` });
      item.setAttribute("role", "option");
      item.append(offer.label, " ", aside("span", offer.kind));
      if (offer.note) item.append(" ", aside("div", offer.note));
      item.addEventListener("mousedown", (event) => { event.preventDefault(); take(offer); });
      return item;
    }));
    list.hidden = !offers.length;
    field.setAttribute("aria-expanded", !list.hidden);
    mark(offers.length ? first : -1);
  }

  function take(offer) {
    show([]);
    choose(offer);
  }

  field.addEventListener("blur", () => show([]));
  field.addEventListener("keydown", (event) => {
    if (list.hidden || event.ctrlKey || event.metaKey) return;
    const takes = event.key === "Enter" || (takesTab && event.key === "Tab" && !event.shiftKey);
    if (event.key === "ArrowDown") mark((active + 1) % offers.length);
    else if (event.key === "ArrowUp") mark((Math.max(active, 0) + offers.length - 1) % offers.length);
    else if (takes && active >= 0) take(offers[active]);
    else if (event.key === "Escape") show([]);
    else return;
    event.preventDefault();
  });
  return { show, list };
}
