// Colours and indentation for the editor. What is right or wrong is for the compiler to say.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const words = (text) => new Set(text.split(" "));

function language(keywords, isLabelled) {
  const token = (stream, context) => {
    if (stream.eatSpace()) return null;
    if (stream.match(/^\/\/.*/)) return "comment";
    const word = stream.match(/^\p{ID_Continue}+(\.\d+)*/u)?.[0];
    const followsGoto = context.last === "goto";
    context.last = word;
    if (!word) {
      context.depth = Math.max(0, context.depth + ({ "{": 1, "}": -1 }[stream.next()] ?? 0));
      return null;
    }
    if (isLabelled && (followsGoto || stream.eat(":"))) return "labelName";
    return keywords.has(word) ? "keyword" : /^\d/.test(word) ? "number" : null;
  };
  return StreamLanguage.define({
    token,
    startState: () => ({ depth: 0 }),
    indent: ({ depth }, rest, { unit }) =>
      isLabelled ? 0 : unit * Math.max(0, depth - rest.startsWith("}")),
    languageData: { commentTokens: { line: "//" }, indentOnInput: /^\s*\}$/ },
  });
}

const SIMP = language(
  words("func if else while return break continue nop free true false int bool print len input"),
  false,
);
const LISTING = language(
  words("alloc begin call deref end free goto if ifn input len nop not phi φ print ref ret rret undef"),
  true,
);

/** The classes are those of the explorer's listings. */
const COLOURS = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.keyword, class: "keyword" },
    { tag: tags.number, class: "number" },
    { tag: tags.comment, class: "comment" },
    { tag: tags.labelName, class: "target" },
  ]),
);

export const highlighting = (name) => [name === "simp" ? SIMP : LISTING, COLOURS];
