
// What the stakes say of one node: the parts of a profile, and of the report's panel.
const MOST_OWNERS = 20;
const LONGEST_CHAIN = 8;
const LEAST_OWNED = 0.01;

// The holdings in a company that count, in percent. A nominee's and its own do not.
const holdingsOf = (company) => edgesOf(company, INCOMING).filter(({ stake }) => stake >= 1)
  .map(({ other, stake, listed }) => ({ holder: other, company, stake, listed }));

// Charts and chains show a stake as it counts. They mark it where the data lists another figure.
const SCALED = "Where a company's listed stakes add up to more than 100%, they are scaled down. Where it holds its own shares, the others are scaled up.";
const isScaled = ({ stake, listed }, written) => stake > 0 && written(stake) !== written(listed);
const inFull = (stake) => `${stake.toFixed(2)}%`;

// Grow a tree upward from a node, always by the chain that carries most of it.
function chainsAbove(node) {
  const root = { node, carried: 1, path: [], above: [] };
  const open = [];
  const extend = (below) => {
    for (const { holder, stake, listed } of holdingsOf(below.node)) {
      const path = [...below.path, below.node];
      const carried = (below.carried * stake) / 100;
      const step = { node: holder, stake, listed, carried, path, below, above: [] };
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
  return make("ul", { class: "chain" }, ...steps.map((step) => {
    const { node, stake, listed, carried, back, above } = step;
    const mark = back ? [make("span", { class: "back", title: "A ring leads back to this holder" }, "↺"), " "] : [];
    const name = make("span", {}, ...mark, nodeLink(node));
    const figure = make("span", {}, inFull(stake));
    if (isScaled(step, inFull)) figure.append(make("abbr", { class: "scaled", title: `Listed as ${inFull(listed)}` }, "*"));
    const line = chainLine("", name, figure, back ? "" : inFull(100 * carried));
    return make("li", {}, line, ...(above.length ? [chainList(above)] : []));
  }));
}

function topLinks({ top, ring }) {
  const members = top.flatMap((each, i) => [i ? " + " : "", nodeLink(each)]);
  return [ring > 1 ? "the ring " : "", ...members, ring > top.length ? ` + ${commas(ring - top.length)} more` : ""];
}

const companies = (number) => `${commas(number)} ${number === 1 ? "company" : "companies"}`;
const headOf = (node) => data.control.led[node]?.[0] ??
  Object.keys(data.control.heads).map(Number).find((key) => data.control.heads[key].top[0] === node);

// By the remark on its stake, why a holder heads nothing however much it has.
const WITHOUT_VOTES = {
  nominee: "is a nominee for clients whom the data does not name, so its votes are not counted",
  "many holders": "stands for many holders whom the data does not name, so its votes are not counted",
  "its own shares": "is the company itself, and such shares have no vote",
};

function standingView(node) {
  const { led, heads, tied, controlled, controllers } = data.control;
  const [head, [largest], sentences] = [headOf(node), edgesOf(node, INCOMING), []];
  if (controlled[node]) {
    const [top, votes] = controlled[node];
    sentences.push(["Controlled by ", ...topLinks(controllers[top]), `, with ${votes} of the votes.`]);
  }
  if (led[node] && head !== controlled[node]?.[0]) {
    const [, votes, tier] = led[node];
    const rest = tier === "majority" ? `, whose bloc has ${votes} of the votes. Some link of that chain is no majority.`
      : `, whose bloc is the largest, with ${votes} of the votes. That is no majority.`;
    sentences.unshift(["Its head is ", ...topLinks(heads[head]), rest]);
  } else if (!led[node] && largest) {
    const reason = tied.includes(node) ? "its largest blocs are tied" : "no bloc of known owners has 20% of the votes";
    sentences.push([`It has no head: ${reason}.`]);
  }
  if (largest?.remark in WITHOUT_VOTES) {
    sentences.push(["Its largest holder, ", nodeLink(largest.other), ` with ${largest.written}, ${WITHOUT_VOTES[largest.remark]}.`]);
  }
  const itself = edgesOf(node, OUTGOING).find(({ other, remark }) => other !== node && remark in WITHOUT_VOTES);
  if (itself && byId("panel")) sentences.push([`It ${WITHOUT_VOTES[itself.remark]}.`]);
  if (!led[node] && head !== undefined) sentences.push([`It heads a group of ${companies(heads[head].size)}.`]);
  return sentences.map((parts) => make("p", { class: "controller" }, ...parts));
}

function holdersView(node) {
  const scaled = edgesOf(node, INCOMING).some(({ stake, remark }) => stake && remark);
  return [...edgesView(node, INCOMING, "Its holders", ["Holder", "Stake"]), ...(scaled ? [note(SCALED)] : [])];
}

// Where no holder has holders of its own, this would only repeat their list.
function chainView(node) {
  const steps = chainsAbove(node);
  if (!steps.some(({ above }) => above.length)) return [];
  const list = chainList(steps);
  return [make("h4", {}, "Its owners, up the chain"), make("div", { id: "owners" },
    chainLine("head", make("b", {}, make("bdi", {}, data.names[node])), "Stake", "Carries"),
    list,
    note("Each holder has its stake in the company that it hangs from. The stakes along a chain, multiplied, are what it carries. The largest chains are shown, down to 1%."),
    list.querySelector(".scaled") ? note(`* The stake as it counts, and not as it is listed. ${SCALED}`) : "")];
}

function fellowsView(node) {
  const [head, { led, heads }] = [headOf(node), data.control];
  if (head === undefined || (led[node] && heads[head].size === 1)) return [];
  const members = Object.keys(led).map(Number).filter((each) => led[each][0] === head)
    .sort((a, b) => parseFloat(led[b][1]) - parseFloat(led[a][1]));
  const rest = heads[head].size - members.length;
  return [
    make("h4", {}, "The group of ", ...topLinks(heads[head]), ` (${commas(heads[head].size)})`),
    ...longTable(["Company", "Votes", "Tier"], members, (each) => [nodeLink(each), led[each][1], led[each][2]]),
    note(`A company follows the largest voting bloc in it, if that has 20% or more. A bloc is a head and the companies that follow it.${rest ? ` ${commas(rest)} more are in groups.csv, from "ndmdnd ownership".` : ""}`),
  ];
}
