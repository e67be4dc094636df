const box = document.getElementById("q"), count = document.getElementById("count");
const list = document.querySelector(".found");

// A word is a citation such as 11.6(e)(2), or else a stem: "canceled" and "cancels" are "cancel".
const stem = word => word.replace(/(?<=...)(ing|ed|es|e|(?<!s)s)$/, "").replace(/([a-z])\1/g, "$1");
const isCitation = word => /^\d+(\.\d|\()/.test(word);
const split = text => text.toLowerCase().replace(/(?<=[\d)])\s+(?=\(\w{1,4}\))/g, "")
  .match(/\d+(\.\d+)*(\(\w{1,4}\))+|\d+(\.\d+)+|[\p{L}\p{N}]+/gu) ?? [];
const wordsOf = text => split(text).map(stem);

const items = [...list.children].map((li, place) => ({
  li, place, rank: +li.dataset.rank, same: li.dataset.same,
  on: li.dataset.on.split(" ").filter(Boolean),
  title: wordsOf(li.children[1].textContent),
  words: wordsOf(`${li.children[1].textContent} ${li.children[2].textContent}`),
}));
const vocabulary = [...new Set(items.flatMap(item => item.words))];
const venues = new Set(items.flatMap(item => item.on));

// Edits, where two letters that have changed places count as one.
function distance(a, b) {
  const rows = [[...Array(b.length + 1).keys()]];
  for (let i = 1; i <= a.length; i++) {
    rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      rows[i][j] = Math.min(rows[i - 1][j] + 1, rows[i][j - 1] + 1,
        rows[i - 1][j - 1] + (a[i - 1] !== b[j - 1]), swapped ? rows[i - 2][j - 2] + 1 : Infinity);
    }
  }
  return rows[a.length][b.length];
}

// The words that a typed one may mean. A number is never taken for a typo.
function meanings(word, isExact) {
  if (isCitation(word)) {
    const within = vocabulary.filter(each => each === word || each.startsWith(word + "("));
    const parent = word.replace(/\(\w+\)$/, "");
    return within.length || parent === word ? within : meanings(parent).filter(e => word.startsWith(e));
  }
  if (isExact || /\d/.test(word) || vocabulary.includes(word)) return [word];
  const begun = vocabulary.filter(each => each.startsWith(word));
  for (let edits = 1; edits <= (word.length > 6 ? 2 : word.length > 2 ? 1 : 0); edits++) {
    const near = vocabulary.filter(each => distance(word, each) <= edits);
    if (near.length) return [...begun, ...near];
  }
  return begun;
}

function parse(query) {
  const asked = [], phrases = [];
  const loose = query.replace(/["\u201c\u201d]([^"\u201c\u201d]+)["\u201c\u201d]/g, (_, phrase) => {
    phrases.push(wordsOf(phrase).map(word => meanings(word, true)));
    return " ";
  }).replace(/[\w-]+/g, word => {
    if (!venues.has(word.toLowerCase())) return word;
    asked.push(word.toLowerCase());
    return " ";
  });
  const cites = [...phrases.flat(2), ...wordsOf(loose)].some(isCitation);
  const filler = cites || asked.length ? wordsOf("rule section paragraph exchange cboe") : [];
  const words = wordsOf(loose).filter(word => !filler.includes(word));
  return {asked, phrases, words: words.map(word => meanings(word))};
}

const hasRun = (words, run) => words.some((_, at) => run.every((one, n) => one.includes(words[at + n])));

function search() {
  const {asked, phrases, words} = parse(box.value), whole = [...phrases.flat(), ...words];
  const isCited = whole.flat().some(isCitation);
  // First the words in a row, or a citation in the title. Then filed rules, and then titles.
  const order = item => [
    !hasRun(isCited ? item.title : item.words, whole), item.rank, !hasRun(item.title, whole),
    item.title.includes("as"), item.place,
  ];
  const found = items
    .filter(item => !asked.length || !item.on.length || item.on.some(on => asked.includes(on)))
    .filter(item => [...phrases, ...words.map(one => [one])].every(run => hasRun(item.words, run)))
    .map(item => [order(item), item])
    .sort(([a], [b]) => a.map((part, at) => part - b[at]).find(Boolean) ?? 0)
    .map(([, item]) => item);
  const seen = new Set();
  const shown = found.filter(item => !item.same || !seen.has(item.same) && seen.add(item.same));
  list.replaceChildren(...shown.map(item => item.li));
  count.textContent = `${shown.length} ${shown.length === 1 ? "entry" : "entries"}`;
}

// The address holds the query, so Back shows it with its own results.
box.addEventListener("input", () => {
  search();
  history.replaceState(null, "", `?q=${encodeURIComponent(box.value)}`);
});
addEventListener("pageshow", () => {
  box.value = new URLSearchParams(location.search).get("q") ?? "";
  search();
});
