// A coloured copy of the query. It lies under the text field, whose own letters are transparent.

const TOKENS = new RegExp([
  /(?<comment>#.*)/,
  /(?<string>(?:"""[^]*?"""|'''[^]*?'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')(?:@[a-zA-Z-]+)?)/,
  /(?<iri><[a-z][^<>"{}|^`\s]*>)/,
  /(?<variable>[?$][\p{L}\p{N}_]+)/u,
  /(?<name>(?:\p{L}[\p{L}\p{N}_-]*)?:[\p{L}\p{N}_-]*)/u,
  /(?<number>\d+(?:\.\d+)?)/,
  /(?<keyword>\p{L}[\p{L}\p{N}_]*)/u,
].map((one) => one.source).join("|"), "gu");

// Fills the copy, and returns the names and IRIs in it, each with its place in the text.
export function highlight(copy, text) {
  const pieces = document.createDocumentFragment();
  const terms = [];
  let done = 0;
  for (const found of text.matchAll(TOKENS)) {
    const kind = Object.keys(found.groups).find((name) => found.groups[name] !== undefined);
    const span = Object.assign(document.createElement("span"), { className: kind, textContent: found[0] });
    pieces.append(text.slice(done, found.index), span);
    done = found.index + found[0].length;
    if (kind === "name" || kind === "iri") terms.push({ span, start: found.index, end: done });
  }
  pieces.append(text.slice(done), "\n");
  copy.replaceChildren(pieces);
  return terms;
}
