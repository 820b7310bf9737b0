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

// Case and accents do not count in a search.
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();
