// Improves Sphinx's search through its own hooks. book/_ext/search.py writes PASSAGES.
"use strict";

{
  /** @type {[RegExp, string][]} From other spellings to the book's. */
  const SPELLINGS = [
    [/or(?=(s|ed|ing|al|ite|able|hoods?)?$)/, "our"],
    [/er(?=s?$)/, "re"],
    [/ered$/, "red"],
    [/is(?=e|ing|ation)/, "iz"],
    [/yz/, "ys"],
    [/ense/, "ence"],
    [/gray/, "grey"],
  ];
  /** This is added to the score of a chapter whose title has every word. Sphinx gives at most 100. */
  const TITLE_BONUS = 100;

  /** What is said in place of a quotation. */
  const NOTES = { code: "Found in the code or its output.", solution: "Found in a folded solution." };

  const stemmer = new Stemmer();
  const splitWords = splitQuery;
  /** The stemmer is slow, and most words come many times. */
  const known = new Map();
  /** @type {(word: string) => string} */
  const stem = (word) => {
    if (!known.has(word)) known.set(word, stemmer.stemWord(word.toLowerCase()));
    return known.get(word);
  };
  const stemsIn = (/** @type {string} */ text) => splitWords(text).map(stem);

  const pages = new Map(
    Object.entries(PASSAGES).map(([page, passages]) => [
      page,
      passages.map(([anchor, kind, text]) => ({ anchor, kind, text, stems: stemsIn(text) })),
    ]),
  );
  const isProse = (/** @type {{kind: string}} */ { kind }) => kind === "prose";
  const book = [...pages.values()].flat();
  const vocabulary = new Set(book.flatMap(({ stems }) => stems));
  /** Code has other spellings, such as "color". */
  const proseVocabulary = new Set(book.filter(isProse).flatMap(({ stems }) => stems));

  /** Return a word as the book spells it. */
  const respelled = (/** @type {string} */ word) => {
    const others = SPELLINGS.map(([theirs, ours]) => word.toLowerCase().replace(theirs, ours));
    return [word, ...others].find((form) => proseVocabulary.has(stem(form))) ?? word;
  };
  splitQuery = (query) => splitWords(query).map(respelled);

  const query = new URLSearchParams(location.search).get("q") ?? "";
  const wanted = splitQuery(query.toLowerCase())
    .filter((word) => !stopwords.includes(word))
    .map(stem);
  /**
   * As in Sphinx, a word that the book does not have is taken for a part of a longer one.
   * @type {(stems: string[], word: string) => boolean}
   */
  const has = (stems, word) =>
    vocabulary.has(word) ? stems.includes(word) : stems.some((other) => other.includes(word));
  /** Return how many of the wanted words are among `stems`. */
  const hits = (/** @type {string[]} */ stems) => wanted.filter((word) => has(stems, word)).length;
  const hasEveryWord = (/** @type {string} */ title) => hits(stemsIn(title)) === wanted.length;

  // Sphinx's scores are whole numbers. Among equals, the page that says most comes first.
  Scorer.score = (result) => {
    const [page, title, anchor, , score] = result;
    if (anchor) return score;
    // Sphinx also lists a numbered chapter as "8. Title > Title". It merges results of one name.
    result[1] = title.split(" > ")[0];
    const prose = (pages.get(page) ?? []).filter(isProse);
    const mentions = prose.filter(({ stems }) => hits(stems)).length;
    return score + (hasEveryWord(title) ? TITLE_BONUS : 0) + mentions / (mentions + 1);
  };

  /** Return 1 for a whole sentence, and 0 for a heading or a table's entry. */
  const whole = (/** @type {{text: string}} */ { text }) => Number(/[.?!]$/.test(text));

  /**
   * Return the passage to which a result should lead, if there is one.
   * @param {HTMLAnchorElement} link
   */
  const passageFor = ({ pathname, hash, text: title }) => {
    const [, passages = []] = [...pages].find(([page]) => pathname.endsWith(`/${page}.html`)) ?? [];
    const prose = passages.filter(isProse);
    const bestFirst = prose
      .filter(({ text }) => !title.endsWith(text))
      .sort((one, other) => hits(other.stems) - hits(one.stems) || whole(other) - whole(one));
    // A result that was found by its heading or its title stays there.
    if (hash || hasEveryWord(title)) return bestFirst.find(({ anchor }) => anchor === hash);
    const notInProse = wanted.filter((word) => !prose.some(({ stems }) => has(stems, word)));
    const elsewhere = passages.find(({ stems }) => notInProse.some((word) => has(stems, word)));
    return elsewhere ?? bestFirst.find(({ stems }) => hits(stems));
  };

  /** Return a sentence in parts, with the wanted words marked. */
  const marked = (/** @type {string} */ sentence) =>
    // Formulas stay whole, so that MathJax finds them.
    sentence.split(/(\\\(.*?\\\)|[\p{L}\p{N}_]+)/u).map((piece) => {
      const part = document.createElement("span");
      part.classList.toggle("highlighted", hits([stem(piece)]) > 0);
      part.textContent = piece;
      return part;
    });

  /** @param {HTMLAnchorElement} link */
  const complete = (link) => {
    if (link.nextSibling) return; // It names a function, which Sphinx describes.
    const passage = passageFor(link);
    if (!passage) return;
    const { anchor, kind, text } = passage;
    if (!link.hash) link.setAttribute("href", link.getAttribute("href") + anchor);
    const excerpt = document.createElement("p");
    excerpt.className = kind === "prose" ? "context" : "unquoted";
    excerpt.append(...(kind === "prose" ? marked(text) : [NOTES[kind]]));
    link.after(excerpt);
    MathJax.startup.promise.then(() => MathJax.typeset([excerpt]));
  };

  // Sphinx lists the results one by one.
  new MutationObserver((changes) => {
    for (const added of changes.flatMap(({ addedNodes }) => [...addedNodes])) {
      const link = added instanceof HTMLLIElement && added.querySelector("a");
      if (link) complete(link);
    }
  }).observe(document.body, { childList: true, subtree: true });
}
