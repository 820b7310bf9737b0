
// The search over all tables, and their buttons for more. A row is a run of places in `data.texts`.
const search = byId("search");
let keys;

const listings = [...document.querySelectorAll(".listing")].map((section) => {
  const kinds = [...section.querySelectorAll("th")].map(({ className }) => className);
  const [flat, rows] = [data.rows[section.id], []];
  for (let at = 0; at < flat.length; at += kinds.length) rows.push(flat.slice(at, at + kinds.length));
  const listing = { section, kinds, rows, found: rows, more: section.querySelector("button") };
  listing.more.addEventListener("click", () => list(listing, 4 * section.querySelectorAll("tbody tr").length));
  listing.more.hidden = rows.length <= data.shown;
  return listing;
});

function list({ section, kinds, found, more }, number) {
  const shown = found.slice(0, number);
  const cell = (text, at) => make("td", { class: kinds[at] }, make("bdi", {}, data.texts[text]));
  section.querySelector("tbody").replaceChildren(...shown.map((row) => make("tr", {}, ...row.map(cell))));
  section.querySelector(".count").textContent = `${commas(shown.length)} of ${commas(found.length)} ${found.length === 1 ? "row" : "rows"}`;
  more.hidden = shown.length === found.length;
  section.hidden = !found.length;
}

search.addEventListener("input", () => {
  keys ??= data.texts.map(spelled);
  const [query, isAsked] = [spelled(search.value), search.value.trim() !== ""];
  // A figure or a date is looked for as it is typed, since its marks matter.
  const isFigure = !/\p{L}/u.test(search.value);
  const fitting = keys.map((key) => (isFigure ? key.every.includes(fold(search.value)) : fits(key, query)));
  for (const listing of listings) {
    listing.found = listing.rows.filter((row) => row.some((text) => fitting[text]));
    list(listing, data.shown);
  }
  const number = listings.reduce((sum, { found }) => sum + found.length, 0);
  byId("findings").hidden = isAsked;
  byId("found").textContent = isAsked ? `${commas(number)} ${number === 1 ? "row matches" : "rows match"}` : "";
});
byId("finding").hidden = false;
