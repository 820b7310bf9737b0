
// The edges that the page carries, the heaviest first. One list serves both of an edge's ends.
const edgeList = data.control?.edges ?? data.edges;
const [OUTGOING, INCOMING] = [0, 1];
let edgesAt;

// A node's edges on one side. Edges without a direction are all outgoing.
function edgesOf(node, side) {
  const { ends, others, rows, row } = edgeList;
  if (!edgesAt) {
    const lists = () => data.names.map(() => []);
    edgesAt = [lists(), lists()];
    row.forEach((_, edge) => {
      const [source, target] = [ends[OUTGOING][edge], ends[INCOMING][edge]];
      edgesAt[OUTGOING][source]?.push(edge);
      if (data.directed !== false) edgesAt[INCOMING][target]?.push(edge);
      else if (source !== target) edgesAt[OUTGOING][target]?.push(edge);
    });
  }
  return (typeof node === "number" ? edgesAt[side][node] : []).map((edge) => {
    const place = ends[ends[OUTGOING][edge] === node ? INCOMING : OUTGOING][edge];
    const [written, remark, stake, listed] = rows[row[edge]];
    return { other: others[place - data.names.length] ?? place, written, remark, stake, listed };
  });
}

function edgesView(node, side, heading, headings) {
  const edges = edgesOf(node, side);
  const all = data.directed === false ? data.degree[node] : edges.length + (edgeList.absent[side][node] ?? 0);
  if (!all) return [];
  const tag = (text) => (text ? [" ", make("span", { class: "remark" }, text)] : []);
  // A remark on a stake that counts for nothing is about its holder, and so not for a company's row.
  const row = ({ other, written, remark, stake }) => [
    make("span", {}, nodeLink(other), ...tag(!stake && side === INCOMING && remark)),
    make("span", {}, written, ...tag(stake && remark)),
  ];
  const where = data.control ? [make("code", {}, "ndmdnd profile"), " lists them all."]
    : ["In Python, ", make("code", {}, "fit.network.to_frame()"), " has them all."];
  const rest = note(`The network is too large for one page, which leaves out ${commas(all - edges.length)} of the smaller ones. `);
  rest.append(...where);
  return [make("h4", {}, `${heading} (${commas(all)})`), ...longTable(headings, edges, row), ...(all > edges.length ? [rest] : [])];
}
