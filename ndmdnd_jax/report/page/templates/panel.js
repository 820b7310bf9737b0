
// The panel for a node, a block or a group. It opens under the bar, which stays in use.
const [panel, details] = ["panel", "details"].map(byId);
const [bar, pageTitle] = [document.querySelector(".top"), document.title];
const VIEWS = { node: nodeView, block: blockView, group: groupView };
// Each view is kept as the reader left it: its elements, its scroll and its focus.
const views = new Map();
const chartScrolls = new WeakMap();
let shownView, opener;

function viewOf(kind, number) {
  const key = `${cutChoice.value} ${kind} ${number}`;
  const missing = () => [make("h3", {}, "Not on this page"), note(`The address asks for a ${kind} that this report does not have.`)];
  if (!views.has(key)) views.set(key, { elements: number < 0 ? missing() : VIEWS[kind](number) });
  return views.get(key);
}

// A browser forgets how far an element was scrolled once it is hidden or taken out.
function leaveView() {
  if (!panel.open) return;
  Object.assign(shownView, { scroll: panel.scrollTop, focus: document.activeElement });
  for (const chart of details.querySelectorAll(".chart")) chartScrolls.set(chart, [chart.scrollLeft, chart.scrollTop]);
}

function cover(isOpen) {
  panel.open = isOpen;
  for (const each of document.querySelectorAll("main, footer")) each.inert = isOpen;
}

// `isReturn` says that the reader comes back to it, and so finds the place where they were.
function showPanel(kind, number, isReturn) {
  leaveView();
  shownView = viewOf(kind, number);
  details.replaceChildren(...shownView.elements);
  cover(true);
  document.title = `${details.querySelector("h3").textContent} · ${pageTitle}`;
  for (const chart of details.querySelectorAll(".chart")) chart.scrollTo(...(chartScrolls.get(chart) ?? [0, 0]));
  panel.scrollTop = isReturn ? shownView.scroll ?? 0 : 0;
  // The keys go on working the menu of cuts.
  if (document.activeElement === cutChoice) return;
  (isReturn && details.contains(shownView.focus ?? null) ? shownView.focus : byId("close")).focus({ preventScroll: true });
}

// The focus is to return to what was clicked, or to the search box for one of its matches.
function openedBy(element) {
  if (panel.contains(element)) return;
  opener = matches.contains(element) ? search : element.closest("a") ?? element.querySelector("a") ?? element;
  if (!opener.matches("a, input")) opener.tabIndex = -1;
}

function hidePanel(returnsFocus) {
  if (!panel.open) return;
  leaveView();
  cover(false);
  document.title = pageTitle;
  if (returnsFocus && document.activeElement !== cutChoice) (opener?.isConnected ? opener : search).focus({ preventScroll: true });
}

new ResizeObserver(() => panel.style.setProperty("--bar", `${bar.offsetHeight}px`)).observe(bar);
