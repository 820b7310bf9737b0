
// A node's controller, and its owners up the chain, for the panel.
const MOST_OWNERS = 20;
const LONGEST_CHAIN = 8;
const LEAST_OWNED = 0.01;

// Grow a tree upward from a node, always by the chain that carries most of it.
function chainsAbove(node) {
  const root = { node, carried: 1, path: [], above: [] };
  const open = [];
  const extend = (below) => {
    const holders = typeof below.node === "number" ? data.control.holders[below.node] ?? [] : [];
    for (const [holder, stake] of holders) {
      const path = [...below.path, below.node];
      const carried = (below.carried * parseFloat(stake)) / 100;
      const step = { node: holder, stake, carried, path, below, above: [] };
      if (carried >= LEAST_OWNED) open.push({ ...step, back: path.includes(holder) });
    }
  };
  extend(root);
  for (let count = 0; count < MOST_OWNERS && open.length; count++) {
    const step = open.sort((a, b) => b.carried - a.carried).shift();
    step.below.above.push(step);
    if (!step.back && step.path.length < LONGEST_CHAIN) extend(step);
  }
  return root.above;
}

const chainLine = (kind, name, ...figures) =>
  make("div", { class: `line ${kind}` }, name, ...figures.map((text) => make("span", {}, text)));

function chainList(steps) {
  return make("ul", { class: "chain" }, ...steps.map(({ node, stake, carried, back, above }) => {
    const mark = back ? [make("span", { class: "back", title: "A ring leads back to this holder" }, "↺"), " "] : [];
    const name = make("span", {}, ...mark, nodeLink(node));
    const line = chainLine("", name, stake, back ? "" : `${(100 * carried).toFixed(2)}%`);
    return make("li", {}, line, ...(above.length ? [chainList(above)] : []));
  }));
}

function controlSentence(node) {
  const { controlled, groups } = data.control;
  if (!controlled[node]) {
    const own = Object.values(groups).find(({ top }) => top[0] === node);
    return own && [`It heads a group of ${commas(own.size)} that it controls, and has no controller.`];
  }
  const [head, votes] = controlled[node];
  const { top, ring } = groups[head];
  const members = top.flatMap((each, i) => [i ? " + " : "", nodeLink(each)]);
  const rest = ring > top.length ? ` + ${commas(ring - top.length)} more` : "";
  return [`Controlled by ${ring > 1 ? "the ring " : ""}`, ...members, `${rest}, with ${votes} of the votes.`];
}

function ownersView(node) {
  if (!data.control) return [];
  const [sentence, steps] = [controlSentence(node), chainsAbove(node)];
  if (!sentence && !steps.length) return [];
  const view = [
    make("h4", {}, steps.length ? "Its owners, up the chain" : "Control"),
    make("p", { class: "controller" }, ...(sentence ?? ["No holder controls it."])),
  ];
  if (steps.length) {
    view.push(make("div", { id: "owners" },
      chainLine("head", make("b", {}, make("bdi", {}, data.names[node])), "Stake", "Carries"),
      chainList(steps),
      note("Each holder has its stake in the company that it hangs from. The stakes along a chain, multiplied, are what it carries. The largest chains are shown, down to 1%.")));
  }
  return view;
}
