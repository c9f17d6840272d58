// What other scripts define on the search page, for book/_static/search.js.

// Sphinx
declare class Stemmer {
  stemWord(word: string): string;
}
declare const stopwords: string[];
declare let splitQuery: (query: string) => string[];
declare const Scorer: {
  score: (
    result: [page: string, title: string, anchor: string, about: string | null, score: number],
  ) => number;
};

declare const MathJax: { startup: { promise: Promise<void> }; typeset(within: Element[]): void };

// book/_ext/search.py
declare const PASSAGES: Record<
  string,
  [anchor: string, kind: "prose" | "code" | "solution", text: string][]
>;
