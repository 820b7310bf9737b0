
// What the panel shows of a node and of a block.
const LEAST_SHARE = 10; // percent of a node's edges, for a block to list it

function blockLink(block) {
  const { role, caption } = byId(`block-${block}`).dataset;
  return make("a", { href: `#block-${block}`, "data-block": block },
    make("span", { class: `chip ${role}` }, block), " ", make("bdi", {}, caption));
}

// A node's own block is the one whose members link most as it does. That need not be the one with
// most of its edges.
function blocksView(node) {
  const { label, certainty, blocks } = data.cut;
  if (label[node] < 0) return [note("It has no edge, so it is in no block.")];
  const own = blocks[node].find(([block]) => block === label[node]) ?? [label[node], 0];
  const others = blocks[node].filter((each) => each !== own);
  const sentences = [`It is a member of block ${own[0]}, whose links are most like its own.`];
  if (others[0]?.[1] > own[1]) sentences.push(`Yet more of its edges fall in block ${others[0][0]}, so it stands between blocks.`);
  if (certainty) sentences.push(`The fit is ${certainty[node]}% sure that block ${own[0]} has the largest share of its edges.`);
  const mark = (block) => (block === own[0] && others.length ? [" ", make("span", { class: "role" }, "its block")] : []);
  const row = ([block, share]) => [make("span", {}, blockLink(block), ...mark(block)), `${share}%`];
  return [make("h4", {}, "Its blocks"), table(["Block", "Share of its edges"], [own, ...others].map(row)), note(sentences.join(" "))];
}

function nodeView(node) {
  const view = [make("h3", {}, make("bdi", {}, data.names[node]))];
  const aliases = data.aliases[node] ?? [];
  if (aliases.length) view.push(note(`Also given as ${aliases.join("; ")}`));
  if (data.control) view.push(...standingView(node), ...groupNote(node), ...holdersView(node), ...chainView(node), ...fellowsView(node));
  view.push(...blocksView(node));
  if (!data.control) view.push(...groupNote(node));
  if (data.similar[node]?.length) {
    view.push(make("h4", {}, "Nodes that link most alike"),
      table(["Node", "Similarity", "Shared partners"],
        data.similar[node].map(([other, alike, shared]) => [nodeLink(other), `${alike}%`, commas(shared)])));
  }
  const links = (heading, list, headings) => {
    const rows = list.map(([other, values]) => [nodeLink(other), ...[values].flat()]);
    return table([heading, ...headings], rows);
  };
  const predicted = data.sides.filter((side) => side.predicted[node].length);
  view.push(make("h4", {}, "Likeliest missing links"));
  if (!predicted.length) view.push(note("There is none to suggest."));
  for (const side of predicted) {
    // Missing links have a likely weight only where weights vary.
    const weight = side.predicted[node][0][1].length > 2 ? [`Likely ${data.weight}`] : [];
    view.push(links(side.likely, side.predicted[node], ["Times usual", ...weight, "Probability"]));
  }
  if (predicted.length) view.push(note("A probability assumes that a fifth of the links are missing, which is false of a complete register."));
  // Where the weights are stakes, its holders stand at the top already.
  data.sides.slice(0, data.control ? 1 : 2).forEach(({ heading }, side) => {
    const weight = data.weight[0].toUpperCase() + data.weight.slice(1);
    view.push(...edgesView(node, side, `In the data: ${heading.toLowerCase()}`, ["Node", weight]));
  });
  return view;
}

function membersOf(block) {
  const members = [];
  data.cut.blocks.forEach((blocks, node) => {
    const share = blocks.find(([each]) => each === block)?.[1] ?? 0;
    const own = data.cut.label[node] === block;
    if (own || share >= LEAST_SHARE) members.push({ node, share, own });
  });
  const size = ({ node, share }) => share * data.degree[node];
  return members.sort((a, b) => size(b) - size(a));
}

function blockView(block) {
  const card = byId(`block-${block}`).cloneNode(true);
  card.removeAttribute("id");
  card.removeAttribute("data-block");
  const title = card.querySelector("h3 a");
  title.replaceWith(...title.childNodes);
  const members = membersOf(block);
  if (!members.length) card.querySelector(".brief").classList.remove("brief");
  const memberList = (heading, some) => longList(heading, ["Node", "Edges", "Share in this block"],
    some, ({ node, share }) => [nodeLink(node), commas(data.degree[node]), `${share}%`]);
  return [
    card,
    ...memberList("Members", members.filter(({ own }) => own)),
    ...memberList("Partly in this block", members.filter(({ own }) => !own)),
  ];
}
