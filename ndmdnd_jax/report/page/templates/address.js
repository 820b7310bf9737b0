
// The address says what is shown, as in #matrix&cut=8 or #cut=8&node=Acme. Whatever the reader
// does changes the address, and the page follows it. So bookmarks, Back and a reload all work.
// A node is given by its name, which lasts when the page is written again.
const KINDS = Object.keys(VIEWS);
let shown = { cut: openingCut };

function fragmentOf({ section, cut, kind, key }) {
  const fields = new URLSearchParams();
  // A block's number means nothing without its cut.
  if (cut !== openingCut || kind === "block") fields.set("cut", cut);
  if (kind) fields.set(kind, key);
  return `#${[encodeURIComponent(section ?? ""), String(fields)].filter(Boolean).join("&")}`;
}

function readAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const [first, value] = [...fields][0] ?? [];
  const kind = KINDS.find((each) => fields.has(each));
  return { section: value === "" && first !== kind ? first : undefined, cut: fields.get("cut"), kind, key: fields.get(kind) };
}

// The number of what the address asks for, or -1.
function numberOf({ cut, kind, key }) {
  if (kind === "node") return data.names.findIndex((name) => name.toWellFormed() === key);
  const exists = kind === "block" ? cut === cutChoice.value && byId(`block-${key}`) : data.groups?.about[key];
  return exists && /^\d+$/.test(key) ? +key : -1;
}

// `how` is "step" for the reader's own, "return" for Back, Forward or a reload, and "arrival" for
// an address that is new to this tab, as a section's link gives.
async function follow(address, how) {
  const isOffered = cuts.has(address.cut) || (hasCuts && Object.hasOwn(data.packed, address.cut));
  const wanted = (shown = { ...address, cut: isOffered ? address.cut : openingCut });
  if (!cuts.has(wanted.cut)) await unpack(wanted.cut);
  if (shown !== wanted) return; // The reader has gone on meanwhile.
  showCut(wanted.cut, how === "step");
  byId("back").hidden = !history.state.afterPanel;
  if (address.kind) showPanel(address.kind, numberOf(address), how === "return");
  else hidePanel(how !== "arrival");
  if (how === "arrival") byId(address.section ?? "")?.scrollIntoView();
}

const urlOf = (address) => new URL(fragmentOf(address), location.href);

function go(address) {
  if (fragmentOf(address) !== fragmentOf(shown)) history.pushState({ afterPanel: panel.open }, "", urlOf(address));
  follow(address, "step");
}

// Only an entry of the history that the page has seen has a state.
function readAndFollow() {
  const [address, isNew] = [readAddress(), !history.state];
  // A section's link leaves the cut as it is.
  address.cut ??= isNew && !address.kind ? shown.cut : openingCut;
  if (isNew) history.replaceState({}, "", location.hash ? urlOf(address) : location.href);
  follow(address, isNew ? "arrival" : "return");
}

const OPENERS = KINDS.map((kind) => `[data-${kind}]`).join();
const closePanel = () => go({ cut: shown.cut });
// Another cut has other blocks, so a block's panel closes.
const chooseCut = (cut) => go(shown.kind === "block" ? { cut } : { ...shown, cut });

function addressOf({ dataset }) {
  const kind = KINDS.find((each) => each in dataset);
  return { cut: shown.cut, kind, key: kind === "node" ? data.names[dataset.node].toWellFormed() : dataset[kind] };
}

document.addEventListener("click", (event) => {
  const [target, link] = [event.target.closest(OPENERS), event.target.closest("a")];
  // The page behind the panel is inert, so a click on it reaches only the body.
  if (panel.open && event.target.matches("html, body")) closePanel();
  // Selecting text in a card ends with a click on it. With these keys a link opens elsewhere.
  if (!target || (link ? event.ctrlKey || event.metaKey || event.shiftKey : String(getSelection()))) return;
  event.preventDefault();
  openedBy(link ?? target);
  go(addressOf(target));
});
// A link gets its full address just before it can be copied or opened in another tab.
for (const type of ["pointerover", "focusin"]) {
  document.addEventListener(type, (event) => {
    const link = event.target.closest("a");
    const target = link?.closest(OPENERS);
    if (target) link.href = fragmentOf(addressOf(target));
  });
}
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || !panel.open || event.defaultPrevented) return;
  event.preventDefault();
  closePanel();
});
byId("close").addEventListener("click", closePanel);
byId("back").addEventListener("click", () => history.back());
cutChoice.addEventListener("change", () => chooseCut(cutChoice.value));
for (const button of levelButtons) button.addEventListener("click", () => chooseCut(button.value));
addEventListener("popstate", readAndFollow);
readAndFollow();
