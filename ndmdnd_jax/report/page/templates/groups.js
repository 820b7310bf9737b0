
// A group in the panel: its ownership chart, where the weights are stakes, and its members.
function groupLink(group) {
  return make("a", { href: "#groups", "data-group": group }, make("bdi", {}, data.groups.about[group][0]));
}

function groupNote(node) {
  const group = data.groups?.label[node] ?? -1;
  return group < 0 ? [] : [make("p", { class: "note" }, "Its group: ", groupLink(group))];
}

// A chart is made once, and so keeps its folds and its zoom whatever the cut.
const charts = {};

function groupView(group) {
  const [name, size, head] = data.groups.about[group];
  const members = [...data.groups.label.keys()].filter((node) => data.groups.label[node] === group);
  const part = members.length < size ? `, of which this page has ${commas(members.length)}` : "";
  const row = (node) => [nodeLink(node), commas(data.degree[node]), data.cut.label[node]];
  return [
    make("h3", {}, make("bdi", {}, name)),
    note(`${commas(size)} ${size === 1 ? "member" : "members"}${part}.`),
    ...(data.control ? (charts[group] ??= ownershipChart(members, head)) : []),
    ...longList("Members", ["Node", "Edges", "Block"], members, row),
  ];
}
