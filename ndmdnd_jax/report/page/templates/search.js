
// The search box.
const [search, matches] = ["search", "matches"].map(byId);
const MOST_MATCHES = 12;
let keys;

// The name as typed comes first, then names that equal it, equal it but for the legal form, begin
// with it, or hold all its words. A node's other spellings and its ticker count as its names.
function find(text) {
  keys ??= data.names.map((name, node) => [name, ...(data.aliases[node] ?? [])].map(spelled));
  const query = spelled(text);
  const tests = [
    (key, node) => data.names[node] === text,
    ({ whole }) => whole === query.whole,
    ({ core }) => core === query.core,
    ({ whole }) => whole.startsWith(query.whole),
    ({ core }) => core.startsWith(query.core),
    () => true,
  ];
  const ranks = tests.map(() => []);
  keys.forEach((all, node) => {
    const fitting = all.filter((key) => fits(key, query));
    if (fitting.length) ranks[tests.findIndex((test) => fitting.some((key) => test(key, node)))].push(node);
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
document.addEventListener("click", (event) => {
  if (event.target !== search) matches.hidden = true;
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  matches.querySelector("a")?.click();
});
form.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !matches.hidden) {
    event.preventDefault(); // This closes only the list, and keeps the text and the panel.
    search.focus();
    matches.hidden = true;
  }
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const stops = [search, ...matches.querySelectorAll("a")];
  stops[stops.indexOf(document.activeElement) + step]?.focus();
});
