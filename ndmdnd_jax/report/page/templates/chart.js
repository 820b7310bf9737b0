
// A group's ownership chart. Each company hangs from its largest holder in the group. Its other
// large holders stand just above it, in a dashed box if their own place is elsewhere.
const [BOX_WIDTH, BOX_HEIGHT, ROW, INDENT, GAP] = [196, 42, 52, 66, 30]; // pixels
const LEAST_DRAWN = 10; // percent, for any holding but a company's main one
const MOST_CO_OWNERS = 3;
const BOXES_AT_FIRST = 48;
const BRANCHES_AT_ONCE = 40;
const ROWS_PER_COLUMN = 13;
const PAPER = [660, 760]; // pixels, the room for a chart on a printed page
const LEAST_ON_PAPER = 0.6; // the scale below which names are too small to read
const [ROWS_PER_STRIP, STRIP_SCALE] = [4, 0.8];

const inRing = ({ holder, company }) =>
  holder in data.control.rings && data.control.rings[holder] === data.control.rings[company];

// The largest holdings go first, so a ring is broken at its weakest link.
function forestOf(members, head) {
  const branch = (node) => ({ node, below: [], others: [], size: 1, shown: 0 });
  const all = new Map(members.map((node) => [node, branch(node)]));
  const isUnder = (low, high) => {
    for (; low; low = low.parent) if (low === high) return true;
    return false;
  };
  for (const holding of members.flatMap(holdingsOf).sort((a, b) => b.stake - a.stake)) {
    const [holder, company] = [all.get(holding.holder), all.get(holding.company)];
    // The head of a ring stays on top, and no pyramid hangs from a small stake.
    const isTop = company.node === head && inRing(holding) && holding.stake <= 50;
    const carries = holding.stake >= LEAST_DRAWN || !company.below.some((each) => each.holding.stake >= LEAST_DRAWN);
    if (holder && carries && !isTop && !company.parent && !isUnder(holder, company)) {
      Object.assign(company, { parent: holder, holding });
      holder.below.push(company);
    } else company.others.push(holding);
  }
  // What the group holds of other groups' companies.
  for (const [holder, parent] of all) {
    for (const { other: company, stake, listed } of edgesOf(holder, OUTGOING)) {
      if (stake < LEAST_DRAWN || all.has(company) || typeof company === "string") continue;
      parent.below.push({ ...branch(company), parent, holding: { holder, company, stake, listed }, outside: true });
    }
  }
  const roots = [...all.values()].filter(({ parent, below }) => !parent && below.length);
  const order = [...roots];
  for (const each of order) for (const child of each.below) order.push(child);
  for (const each of order.toReversed()) if (each.parent) each.parent.size += each.size;
  for (const each of order) each.below.sort((a, b) => b.size - a.size || b.holding.stake - a.holding.stake);
  return { all, isUnder, order, roots: roots.sort((a, b) => b.size - a.size) };
}

// Unfold the largest branches while their boxes fit a screen or two, and the way down to the head.
function unfoldAtFirst({ all, order }, top, head) {
  const large = top.below.filter(({ size }) => 10 * size >= top.below[0].size);
  top.shown = Math.min(large.length, BOXES_AT_FIRST / 4);
  let boxes = top.shown;
  const isVisible = (each) => (each.parent ?? top).below.indexOf(each) < (each.parent ?? top).shown;
  for (const each of order.toSorted((a, b) => b.size - a.size)) {
    const number = Math.min(each.below.length, BRANCHES_AT_ONCE / 2);
    if (isVisible(each) && (boxes + number <= BOXES_AT_FIRST || each.node === head)) {
      each.shown = number;
      boxes += number;
    }
  }
  for (let low = all.get(head); low?.parent; low = low.parent) {
    const { below } = low.parent;
    low.parent.shown ||= Math.min(below.length, BRANCHES_AT_ONCE / 2);
    if (!isVisible(low)) below.unshift(...below.splice(below.indexOf(low), 1));
  }
}

// Give every visible branch a place, in pixels across and rows down, relative to its parent's.
function measure(branch, forest, inOneColumn) {
  const drawn = branch.others.filter((each) => each.stake >= LEAST_DRAWN || inRing(each));
  const leadsBack = (each) => forest.isUnder(forest.all.get(each.holder), branch) && isShown(forest.all.get(each.holder), branch);
  branch.returns = drawn.filter(leadsBack).slice(0, MOST_CO_OWNERS);
  branch.coOwners = drawn.filter((each) => !leadsBack(each)).slice(0, MOST_CO_OWNERS);
  const children = branch.below.slice(0, branch.shown);
  const hidden = branch.below.length - branch.shown;
  if (branch.shown && hidden) children.push({ more: branch, hidden, below: [], others: [], shown: 0 });
  for (const child of children) measure(child, forest, inOneColumn);
  const total = children.reduce((sum, child) => sum + child.rows, 0);
  const tallest = inOneColumn ? Infinity : Math.max(ROWS_PER_COLUMN, total / 3, ...children.map(({ rows }) => rows));
  const first = branch.isTop ? 0 : branch.coOwners.length + 1;
  const indent = branch.isTop ? 0 : INDENT;
  let [left, row, width] = [0, 0, 0];
  [branch.width, branch.rows] = [BOX_WIDTH + (drawn.length ? INDENT : 0), first];
  for (const child of children) {
    if (row && row + child.rows > tallest) [left, row, width] = [left + width + GAP, 0, 0];
    [child.left, child.row] = [left + indent, first + row + (left && !branch.isTop ? 0.25 : 0)];
    [row, width] = [row + child.rows + (branch.isTop && !inOneColumn ? 0.5 : 0), Math.max(width, indent + child.width)];
    branch.width = Math.max(branch.width, left + width);
    branch.rows = Math.max(branch.rows, child.row + child.rows);
  }
  branch.children = children;
}

function isShown(low, high) {
  for (; low !== high; low = low.parent) if (low.parent.below.indexOf(low) >= low.parent.shown) return false;
  return true;
}

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// A stake close to half keeps its digits, since it matters on which side it lies.
const inShort = (stake) => `${stake === 50 || Math.abs(stake - 50) > 0.1 ? +stake.toFixed(1) : stake}%`;

// A line that ends at (x, y), going right if `way` is 1 and left if it is -1, with its stake.
function arrow(path, x, y, way, holding, [textX, textY]) {
  const kind = inRing(holding) ? "ring" : holding.stake > 50 ? "majority" : "minority";
  const text = (down, words) => shape("text", { x: textX, y: textY + down, "text-anchor": way > 0 ? "end" : "start" }, words);
  const figures = isScaled(holding, inShort)
    ? [shape("g", { class: "scaled" }, text(0, `${inShort(holding.stake)}*`), text(16, `(${inShort(holding.listed)})`))]
    : [text(0, inShort(holding.stake))];
  const element = shape("g", { class: kind },
    shape("path", { d: path }),
    shape("polygon", { points: `${x},${y} ${x - 7 * way},${y - 4} ${x - 7 * way},${y + 4}` }),
    ...figures);
  return { element, from: Math.min(y, textY - ROW / 2), to: Math.max(y, textY) };
}

// The chart's size, boxes and lines. Each of those has the heights `from` and `to` which it reaches.
function drawing({ viewer, top, forest, head }, inOneColumn) {
  const [boxes, lines] = [[], []];
  const box = (x, y, kind, ...content) => boxes.push({ from: y, to: y + BOX_HEIGHT, element: make("div", {
    class: `box ${kind}`, style: `left:${x}px;top:${y}px;width:${BOX_WIDTH}px;height:${BOX_HEIGHT}px`,
  }, ...content) });
  const named = (node) => make("span", { title: nameOf(node) }, nodeLink(node));
  // What takes the place of the clicked box stays where that was: the box itself, or the first of
  // those that it stood for.
  const button = (clicked, shown, text, label) => {
    const element = make("button", { type: "button", "aria-label": label }, text);
    element.addEventListener("click", () => {
      const branch = clicked.more ?? clicked;
      const successor = clicked.more ? branch.below[branch.shown] : clicked;
      branch.shown = Math.min(shown, branch.below.length);
      viewer.keeping([clicked.x, clicked.middle], () => {
        showChart({ viewer, top, forest, head });
        return [successor.x, successor.middle];
      });
      (successor.box.querySelector("button") ?? successor.box.querySelector("a"))?.focus({ preventScroll: true });
    });
    return element;
  };
  const ghostOf = (node) => (forest.all.get(node)?.outside ?? !forest.all.has(node) ? "outside" : forest.all.get(node).parent || forest.all.get(node).below.length ? "again" : "");

  function draw(branch, x, row) {
    const y = ROW * (row + branch.coOwners.length);
    const [middle, right] = [y + BOX_HEIGHT / 2, x + BOX_WIDTH];
    Object.assign(branch, { x, middle });
    if (branch.more) {
      const more = `${commas(branch.hidden)} more`;
      box(x, y, "more", button(branch, branch.more.shown + BRANCHES_AT_ONCE, more, `Show ${more}`));
    } else if (!branch.isTop) {
      const [to, text, verb] = branch.shown ? [0, "−", "Fold"] : [BRANCHES_AT_ONCE, `+${commas(branch.size - 1)}`, "Unfold"];
      const folder = branch.below.length ? button(branch, to, text, `${verb} its companies`) : "";
      box(x, y, branch.outside ? "outside" : branch.node === head ? "head" : "", named(branch.node), folder);
      branch.box = boxes.at(-1).element;
    }
    branch.coOwners.forEach((holding, i) => {
      const from = middle - ROW * (i + 1);
      box(x, from - BOX_HEIGHT / 2, `co-owner ${ghostOf(holding.holder)}`, named(holding.holder));
      lines.push(arrow(`M${right},${from}h${INDENT - 14}V${middle}H${right + 5}`, right, middle, -1, holding, [right + 5, from - 4]));
    });
    for (const child of branch.children) {
      draw(child, x + child.left, row + child.row);
      if (branch.isTop) continue;
      const rail = child.x - INDENT + 12;
      const down = rail === x + 12 ? `M${rail},${y + BOX_HEIGHT}` : `M${x + 12},${y + BOX_HEIGHT}v5H${rail}`;
      const element = shape("path", { class: "rail", d: `${down}V${child.middle}${child.more ? `H${child.x}` : ""}` });
      lines.unshift({ element, from: y, to: child.middle });
      if (!child.more) lines.push(arrow(`M${rail},${child.middle}H${child.x - 5}`, child.x, child.middle, 1, child.holding, [child.x - 8, child.middle - 4]));
    }
    branch.returns.forEach((holding, i) => {
      const from = forest.all.get(holding.holder);
      const [start, end] = [[from.x + BOX_WIDTH, from.middle + 12], middle + 12];
      const bend = Math.max(start[0], right) + 46 + 10 * i;
      lines.push(arrow(`M${start}C${bend},${start[1]} ${bend},${end} ${right + 5},${end}`, right, end, -1, holding, [start[0] + 5, start[1] + 13]));
    });
  }

  measure(top, forest, inOneColumn);
  draw(top, 0, 0);
  return { size: { width: top.width + INDENT, height: ROW * top.rows }, boxes, lines };
}

const elementsOf = (parts) => parts.map(({ element }) => element);

function showChart(chart) {
  const { size, boxes, lines } = drawing(chart, false);
  chart.viewer.show(size, shape("svg", size, ...elementsOf(lines)), ...elementsOf(boxes));
}

// A chart that would be too small on one page runs down several. It is cut between its rows
// into strips, so that no page ends inside a box.
function printedStrips(chart) {
  let { size, boxes, lines } = drawing(chart, false);
  let [zoom, step] = [Math.min(1, PAPER[0] / size.width, PAPER[1] / size.height), size.height];
  if (zoom < LEAST_ON_PAPER) {
    ({ size, boxes, lines } = drawing(chart, true));
    zoom = Math.min(STRIP_SCALE, PAPER[0] / size.width);
    step = ROW * ROWS_PER_STRIP;
  }
  const strips = [];
  for (let start = (BOX_HEIGHT - ROW) / 2; start + ROW / 2 < size.height; start += step) {
    const copies = (parts) => elementsOf(parts.filter(({ from, to }) => to > start && from < start + step)).map((each) => each.cloneNode(true));
    const height = Math.min(step, size.height - start) + start;
    const style = `--left:2;--top:${-start * zoom};--width:${size.width};--height:${height};--zoom:${zoom}`;
    strips.push(make("div", { class: "frame", style }, make("div", { class: "sheet" }, shape("svg", size, ...copies(lines)), ...copies(boxes))));
  }
  return strips;
}

// The chart opens unfolded down to `focus`, which it marks. `guests` are drawn, but are no members.
function ownershipChart(members, head, focus = head, guests = []) {
  const forest = forestOf([...members, ...guests], head);
  for (const guest of guests) forest.all.get(guest).outside = true;
  if (!forest.roots.length) return [];
  const top = { isTop: true, below: forest.roots, others: [] };
  const [viewer, paper] = [chartViewer(), make("div", { class: "paper" })];
  const chart = { viewer, top, forest, head: focus };
  addEventListener("beforeprint", () => {
    if (!paper.isConnected) return;
    paper.replaceChildren(...printedStrips(chart));
    showChart(chart); // Drawing for paper has moved the branches.
  });
  addEventListener("afterprint", () => paper.replaceChildren());
  const [unfold, fold] = ["Unfold all", "Fold all"].map((text, folding) => {
    const button = make("button", { type: "button" }, text);
    button.addEventListener("click", () => {
      for (const each of forest.order) each.shown = folding ? 0 : each.below.length;
      top.shown = top.below.length;
      showChart(chart);
      viewer.rewind();
    });
    return button;
  });
  unfoldAtFirst(forest, top, focus);
  showChart(chart);
  const key = (kind, text) => make("span", { class: kind }, text);
  return [
    make("p", { class: "key" }, key("majority", "majority stake"), key("minority", "minority stake"), key("ring", "part of a ring"),
      key("box outside", "outside the group"), key("box again", "also shown elsewhere")),
    make("p", { class: "tools" }, unfold, fold, ...viewer.buttons),
    viewer.element,
    paper,
    make("p", { class: "note if-scaled" }, `* The stake as it counts, with the listed one in brackets. ${SCALED}`),
    note(`Arrows lead from a holder down to its company. Each company hangs from its largest holder in the group. Up to ${MOST_CO_OWNERS} other holders, of ${LEAST_DRAWN}% or more or in a ring, stand above it, as in a joint venture.${byId("panel") ? " Click a name for all its holders." : ""}`),
  ];
}
