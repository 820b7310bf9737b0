// What every page with a script is made of.
// Names from `data` reach the page only as text nodes, never as markup.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function make(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const commas = (number) => number.toLocaleString("en");
const note = (text) => make("p", { class: "note" }, text);
const cells = (tag, [first, ...numbers]) =>
  make("tr", {}, make(tag, {}, first), ...numbers.map((n) => make(tag, { class: "number" }, n)));
const table = (headings, rows) =>
  make("table", {}, make("thead", {}, cells("th", headings)),
    make("tbody", {}, ...rows.map((row) => cells("td", row))));

const nameOf = (node) => (typeof node === "string" ? node : data.names[node]);

// A node is its place in `data`, or its name if the page does not cover it. A link opens the panel.
function nodeLink(node) {
  if (typeof node === "string" || !byId("panel")) return make("bdi", {}, nameOf(node));
  return make("a", { href: "#nodes", "data-node": node }, make("bdi", {}, data.names[node]));
}

// A panel has little room. A profile is a document, which is read from top to bottom.
const ROWS_AT_ONCE = byId("panel") ? 25 : 200;

// A table that opens with its first rows. Its button shows the rest, or many times as many.
function longTable(headings, items, row) {
  const [list, more] = [table(headings, []), make("button", { type: "button", class: "rest" })];
  const body = list.tBodies[0];
  const next = () => Math.min(items.length, 40 * body.rows.length);
  const showUpTo = (number) => {
    for (const item of items.slice(body.rows.length, number)) body.append(cells("td", row(item)));
    more.hidden = number >= items.length;
    more.textContent = next() < items.length ? `Show the first ${commas(next())}` : `Show all ${commas(items.length)}`;
  };
  more.addEventListener("click", () => {
    const first = body.rows.length;
    showUpTo(next());
    body.rows[first].querySelector("a")?.focus({ preventScroll: true });
  });
  more.addEventListener("print", () => showUpTo(items.length));
  showUpTo(ROWS_AT_ONCE);
  return [list, more];
}

const longList = (heading, headings, items, row) =>
  (items.length ? [make("h4", {}, `${heading} (${commas(items.length)})`), ...longTable(headings, items, row)] : []);

// Paper has no buttons, so long tables and folded parts are printed whole.
addEventListener("beforeprint", () => {
  for (const more of document.querySelectorAll(".rest")) more.dispatchEvent(new Event("print"));
  for (const folded of document.querySelectorAll("details:not([open])")) {
    folded.open = true;
    addEventListener("afterprint", () => (folded.open = false), { once: true });
  }
});
