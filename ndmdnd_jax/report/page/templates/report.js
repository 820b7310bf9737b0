
// The search box, and the panel that shows a block, a group or a node.
const [panel, search, matches] = ["panel", "search", "matches"].map(byId);
const MOST_MATCHES = 12;
const MEMBERS_AT_ONCE = 50;
const LEAST_SHARE = 10; // percent of a node's edges, for a block to list it

function blockLink(block) {
  const { role, caption } = byId(`block-${block}`).dataset;
  return make("a", { href: `#block-${block}`, "data-block": block },
    make("span", { class: `chip ${role}` }, block), " ", make("bdi", {}, caption));
}

function nodeView(node) {
  const view = [make("h3", {}, make("bdi", {}, data.names[node]))];
  const aliases = data.aliases[node] ?? [];
  if (aliases.length) view.push(note(`Also given as ${aliases.join("; ")}`));
  if (data.control) view.push(...standingView(node), ...groupNote(node), ...holdersView(node), ...chainView(node), ...fellowsView(node));
  const { label, certainty, blocks } = data.cut;
  if (label[node] < 0) {
    view.push(note("It has no edge, so it is in no block."));
  } else {
    view.push(
      note(`A member of block ${label[node]}${certainty ? ` in ${certainty[node]}% of draws` : ""}.`),
      make("h4", {}, "Its blocks"),
      table(["Block", "Share of its edges"],
        blocks[node].map(([block, share]) => [blockLink(block), `${share}%`])));
  }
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
  for (const side of data.sides.filter((each) => each.edges?.[node].length)) {
    const [shown, all] = [side.edges[node].length, side.degree[node]];
    const heading = shown < all ? `The ${shown} heaviest of ${commas(all)}` : "Node";
    view.push(make("h4", {}, `In the data: ${side.heading.toLowerCase()}`),
      links(heading, side.edges[node], [data.weight[0].toUpperCase() + data.weight.slice(1)]));
  }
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

function longList(heading, headings, members, row) {
  if (!members.length) return [];
  const list = table(headings, []);
  const more = make("button", { type: "button" }, "Show more");
  const extend = () => {
    const shown = list.tBodies[0].rows.length;
    const next = members.slice(shown, 2 * shown + MEMBERS_AT_ONCE);
    list.tBodies[0].append(...next.map((member) => cells("td", row(member))));
    more.hidden = list.tBodies[0].rows.length === members.length;
  };
  more.addEventListener("click", extend);
  extend();
  return [make("h4", {}, `${heading} (${commas(members.length)})`), list, more];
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

let trail = [];

function show(views) {
  trail = views;
  byId("details").replaceChildren(...trail.at(-1));
  byId("back").hidden = trail.length === 1;
  if (!panel.open) panel.showModal();
  panel.scrollTop = 0;
  byId("close").focus();
}

document.addEventListener("click", (event) => {
  const target = event.target.closest("[data-node], [data-block], [data-group]");
  if (event.target !== search) matches.hidden = true;
  // A click on the backdrop reports the panel itself, at a point beside it.
  if (event.target === panel && event.offsetX < 0) panel.close();
  // Selecting text in a card ends with a click on it.
  if (!target || (!event.target.closest("a") && String(getSelection()))) return;
  event.preventDefault();
  const { node, block, group } = target.dataset;
  const view = node ? nodeView(+node) : group ? groupView(+group) : blockView(+block);
  show([...(panel.open ? trail : []), view]);
});
byId("back").addEventListener("click", () => show(trail.slice(0, -1)));
byId("close").addEventListener("click", () => panel.close());

let keys;

// The name as typed comes first, then names that equal it, begin with it, or hold all its words.
// A node's other spellings and its ticker count as its names.
function find(text) {
  keys ??= data.names.map((name, node) => [name, ...(data.aliases[node] ?? [])].map(folded));
  const query = folded(text);
  const words = query.split(/\s+/);
  const ranks = [[], [], [], []];
  keys.forEach((all, node) => {
    const fitting = all.filter((key) => words.every((word) => key.includes(word)));
    if (!fitting.length) return;
    const tests = [data.names[node] === text, fitting.includes(query), fitting.some((key) => key.startsWith(query)), true];
    ranks[tests.indexOf(true)].push(node);
  });
  return ranks.flat();
}

function suggest() {
  matches.hidden = !search.value.trim();
  const found = matches.hidden ? [] : find(search.value);
  matches.replaceChildren(...found.slice(0, MOST_MATCHES).map(nodeLink));
  const rest = found.length - MOST_MATCHES;
  if (rest > 0) matches.append(note(`${commas(rest)} more match. Keep typing.`));
  if (!found.length) matches.append(note(`None of the ${commas(data.names.length)} nodes here matches.`));
}

const form = byId("nodes");
form.hidden = false;
search.addEventListener("input", suggest);
search.addEventListener("click", suggest);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  matches.querySelector("a")?.click();
});
form.addEventListener("keydown", (event) => {
  if (event.key === "Escape") matches.hidden = true;
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const stops = [search, ...matches.querySelectorAll("a")];
  stops[stops.indexOf(document.activeElement) + step]?.focus();
});
