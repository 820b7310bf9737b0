
// What the stakes say of one node: the parts of a profile, and of the report's panel.
const MOST_OWNERS = 20;
const LONGEST_CHAIN = 8;
const LEAST_OWNED = 0.01;
const MOST_FELLOWS = 200;

// The holdings in a company that count, in percent. A nominee's and its own do not.
const holdingsOf = (company) => (typeof company === "number" ? data.control.holders[company] ?? [] : [])
  .filter(([, , stake]) => stake >= 1).map(([holder, , stake]) => ({ holder, company, stake }));

// Grow a tree upward from a node, always by the chain that carries most of it.
function chainsAbove(node) {
  const root = { node, carried: 1, path: [], above: [] };
  const open = [];
  const extend = (below) => {
    for (const { holder, stake } of holdingsOf(below.node)) {
      const path = [...below.path, below.node];
      const carried = (below.carried * stake) / 100;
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
    const line = chainLine("", name, `${stake.toFixed(2)}%`, back ? "" : `${(100 * carried).toFixed(2)}%`);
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

function standingView(node) {
  const { led, heads, tied, controlled, controllers, holders } = data.control;
  const [head, sentences] = [headOf(node), []];
  if (controlled[node]) {
    const [top, votes] = controlled[node];
    sentences.push(["Controlled by ", ...topLinks(controllers[top]), `, with ${votes} of the votes.`]);
  }
  if (led[node] && head !== controlled[node]?.[0]) {
    const [, votes, tier] = led[node];
    const rest = tier === "majority" ? `, whose bloc has ${votes} of the votes. Some link of that chain is no majority.`
      : `, whose bloc is the largest, with ${votes} of the votes. That is no majority.`;
    sentences.unshift(["Its head is ", ...topLinks(heads[head]), rest]);
  } else if (!led[node] && holders[node]) {
    const [largest, stake, , remark] = holders[node][0];
    const reason = tied.includes(node) ? "its largest blocs are tied" : "no bloc of known owners has 20% of the votes";
    const kept = remark === "nominee" ? [" Its largest holder, ", nodeLink(largest), ` with ${stake}, is a nominee for clients whom the data does not name.`] : [];
    sentences.push([`It has no head: ${reason}.`, ...kept]);
  }
  if (!led[node] && head !== undefined) sentences.push([`It heads a group of ${companies(heads[head].size)}.`]);
  return sentences.map((parts) => make("p", { class: "controller" }, ...parts));
}

function holdersView(node) {
  const [holders, more] = [data.control.holders[node], data.control.more[node] ?? 0];
  if (!holders) return [];
  const rows = holders.map(([holder, stake, , remark]) =>
    [make("span", {}, nodeLink(holder), ...(remark ? [" ", make("span", { class: "remark" }, remark)] : [])), stake]);
  return [
    make("h4", {}, `Its holders (${commas(holders.length + more)})`),
    table(["Holder", "Stake"], rows),
    ...(more ? [note(`The ${commas(more)} smallest are left out here. "ndmdnd profile" lists them all.`)] : []),
  ];
}

// Where no holder has holders of its own, this would only repeat their list.
function chainView(node) {
  const steps = chainsAbove(node);
  if (!steps.some(({ above }) => above.length)) return [];
  return [make("h4", {}, "Its owners, up the chain"), make("div", { id: "owners" },
    chainLine("head", make("b", {}, make("bdi", {}, data.names[node])), "Stake", "Carries"),
    chainList(steps),
    note("Each holder has its stake in the company that it hangs from. The stakes along a chain, multiplied, are what it carries. The largest chains are shown, down to 1%."))];
}

function fellowsView(node) {
  const [head, { led, heads }] = [headOf(node), data.control];
  if (head === undefined || (led[node] && heads[head].size === 1)) return [];
  const members = Object.keys(led).map(Number).filter((each) => led[each][0] === head)
    .sort((a, b) => parseFloat(led[b][1]) - parseFloat(led[a][1])).slice(0, MOST_FELLOWS);
  const rest = heads[head].size - members.length;
  return [
    make("h4", {}, "The group of ", ...topLinks(heads[head]), ` (${commas(heads[head].size)})`),
    table(["Company", "Votes", "Tier"], members.map((each) => [nodeLink(each), led[each][1], led[each][2]])),
    note(`A company follows the largest voting bloc in it, if that has 20% or more. A bloc is a head and the companies that follow it.${rest ? ` ${commas(rest)} more are in groups.csv, from "ndmdnd ownership".` : ""}`),
  ];
}
