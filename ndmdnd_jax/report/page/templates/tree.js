
// The cuts. Each other cut is packed in the page, as markup that was escaped when
// the page was written, and takes the place of the elements marked data-cut.
const cutChoice = byId("cut");
const levelButtons = document.querySelectorAll(".levels button");
const cutParts = (root) => [...root.querySelectorAll("[data-cut]")];
const openingCut = cutChoice.querySelector("[selected]").value;
const cuts = new Map([[openingCut, { parts: cutParts(document), nodes: data.cut }]]);

async function unpack(number) {
  const bytes = Uint8Array.from(atob(data.packed[number]), (c) => c.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const { html, nodes } = await new Response(stream).json();
  const template = document.createElement("template");
  template.innerHTML = html;
  if (!cuts.has(number)) cuts.set(number, { parts: cutParts(template.content), nodes });
}

// The cut must be unpacked. The section being read stays in place while those above it change in
// length, unless the browser is about to restore the place itself.
function showCut(number, keepsPlace) {
  cutChoice.value = number;
  if (data.cut === cuts.get(number).nodes) return;
  const sections = [...document.querySelectorAll("section[id]")];
  const read = keepsPlace ? sections.findLast((each) => each.getBoundingClientRect().top < innerHeight / 2) : null;
  const before = read?.getBoundingClientRect().top;
  for (const part of cuts.get(number).parts) byId(part.id).replaceWith(part);
  data.cut = cuts.get(number).nodes;
  for (const button of levelButtons) button.setAttribute("aria-pressed", button.value === number);
  if (read) scrollBy(0, byId(read.id).getBoundingClientRect().top - before);
}

const hasCuts = levelButtons.length > 0 && "DecompressionStream" in window;
if (hasCuts) {
  for (const each of document.querySelectorAll(".scripted")) each.hidden = false;
  for (const button of levelButtons) button.disabled = false;
}

// Pointing at a block leaves only its own edges in the drawing.
byId("tree").addEventListener("mouseover", (event) => {
  const block = event.target.closest("[data-block]")?.dataset.block;
  for (const edges of document.querySelectorAll("#drawing [stroke]")) {
    edges.classList.toggle("faded", block !== undefined && !edges.classList.contains(`b${block}`));
  }
});
