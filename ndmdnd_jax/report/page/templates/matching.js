
// Whether a name fits what was typed. Case, accents, punctuation, abbreviations and legal forms
// do not count.
const shortWords = new Map(data.spelling.short);
const [formsBefore, formsAfter] = [data.spelling.before, data.spelling.after].map((words) => new Set(words));
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();
const unspacedForms = new RegExp(data.spelling.unspaced.map((form) => fold(form).replace(/[()]/g, "\\$&")).join("|"), "g");

// `own` are its words without the legal form. `whole` and `core` are abbreviated, with the form
// and without it.
function spelled(name) {
  const text = fold(name);
  // "L.P." and "O'Neil" are one word each, and a sign tells C from C++.
  const plain = text.replace(unspacedForms, " ").replace(/['’]|(?<=\b[a-z])\.(?=[a-z]\b)/g, "").replaceAll("&", " and ");
  const words = plain.match(/[\p{L}\p{N}]+[#+]*/gu) ?? [text];
  const own = [...words];
  while (own.length > 1 && formsAfter.has(own.at(-1))) own.pop();
  while (own.length > 1 && formsBefore.has(own[0])) own.shift();
  const [whole, core] = [words, own].map((some) => some.map((word) => shortWords.get(word) ?? word).join(" "));
  return { own, whole, core, padded: ` ${whole} `, every: `${text} ${words.join("")}` };
}

// A word as typed may be a part of one, but its abbreviation must be a whole word.
const fits = (key, query) =>
  query.own.every((word) => key.every.includes(word) || key.padded.includes(` ${shortWords.get(word)} `));
