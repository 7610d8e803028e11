// Asks the playground's WebAssembly a question, with no browser.

import { builtFiles } from "./server.mjs";

let question, answer;
const bytesAt = (start, length) => Buffer.from(library.memory.buffer, start >>> 0, length);
const page = {
  read_question: (start) => question.copy(bytesAt(start, question.length)),
  send(_channel, start, length) {
    answer = bytesAt(start, length).toString();
  },
};
const module = new WebAssembly.Module(builtFiles().get("simpc.wasm"));
const library = new WebAssembly.Instance(module, { page }).exports;

export function ask(asked) {
  question = Buffer.from(JSON.stringify(asked));
  library.ask(question.length);
  return JSON.parse(answer);
}

/** A text as the page sends it while nothing else is chosen. */
export const job = (text, language = "simp") => ({
  name: `program.${language}`,
  text,
  language,
  input: "3",
  level: "2",
  munch: "direct",
  flavour: "minimal",
  phis: "sequential",
});
