
// The control for the cut. Each other cut is packed in the page, as markup that was escaped when
// the page was written, and takes the place of the elements marked data-cut.
const cutChoice = byId("cut");
const levelButtons = document.querySelectorAll(".levels button");
const cutParts = (root) => [...root.querySelectorAll("[data-cut]")];
const cuts = new Map([[cutChoice.value, { parts: cutParts(document), nodes: data.cut }]]);

async function unpacked(number) {
  const bytes = Uint8Array.from(atob(data.packed[number]), (c) => c.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const { html, nodes } = await new Response(stream).json();
  const template = document.createElement("template");
  template.innerHTML = html;
  return { parts: cutParts(template.content), nodes };
}

async function showCut(number) {
  cutChoice.value = number;
  if (!cuts.has(number)) cuts.set(number, await unpacked(number));
  if (cutChoice.value !== number) return; // The reader has chosen another meanwhile.
  // The section being read stays in place while those above it change in length.
  const sections = [...document.querySelectorAll("section[id]")];
  const read = sections.findLast((each) => each.getBoundingClientRect().top < innerHeight / 2);
  const before = read?.getBoundingClientRect().top;
  for (const part of cuts.get(number).parts) byId(part.id).replaceWith(part);
  data.cut = cuts.get(number).nodes;
  for (const button of levelButtons) button.setAttribute("aria-pressed", button.value === number);
  if (read) scrollBy(0, byId(read.id).getBoundingClientRect().top - before);
}

if (levelButtons.length && window.DecompressionStream) {
  for (const each of document.querySelectorAll(".scripted")) each.hidden = false;
  cutChoice.addEventListener("change", () => showCut(cutChoice.value));
  for (const button of levelButtons) {
    button.disabled = false;
    button.addEventListener("click", () => showCut(button.value));
  }
}

// Pointing at a block leaves only its own edges in the drawing.
byId("tree").addEventListener("mouseover", (event) => {
  const block = event.target.closest("[data-block]")?.dataset.block;
  for (const edges of document.querySelectorAll("#drawing [stroke]")) {
    edges.classList.toggle("faded", block !== undefined && !edges.classList.contains(`b${block}`));
  }
});
