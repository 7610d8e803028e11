// Runs the library, off the page's thread. `src/lib.rs` is the other side of this.

const [ANSWER, OUTPUT, PANIC] = [0, 1, 2];
const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

/**
 * Passes on what a program prints, but never more than a page can take. The head goes line by line.
 * After it, only the latest lines are kept, and they go a few times a second.
 */
class Printer {
  static HEAD = { lines: 10_000, characters: 500_000 };
  static TAIL = 100;
  #lines = 0;
  #characters = 0;
  #tail = [];
  #omitted = 0;
  #sentAt = 0;

  print(text) {
    if (this.#lines < Printer.HEAD.lines && this.#characters < Printer.HEAD.characters) {
      this.#lines += 1;
      this.#characters += text.length;
      return postMessage({ head: text });
    }
    if (this.#tail.push(text) > Printer.TAIL) this.#omitted += this.#tail.shift().endsWith("\n");
    if (performance.now() - this.#sentAt > 100) this.flush();
  }

  flush() {
    this.#sentAt = performance.now();
    if (this.#tail.length > 0) postMessage({ tail: this.#tail.join(""), omitted: this.#omitted });
  }
}

let library, question, printer, answer, panic;

const bytesAt = (start, length) => new Uint8Array(library.memory.buffer, start >>> 0, length);

const page = {
  read_question: (start) => bytesAt(start, question.length).set(question),
  send(channel, start, length) {
    const text = decoder.decode(bytesAt(start, length));
    if (channel === ANSWER) answer = text;
    if (channel === OUTPUT) printer.print(text);
    if (channel === PANIC) panic = text;
  },
};

onmessage = ({ data }) => {
  [question, printer] = [encoder.encode(data.question), new Printer()];
  try {
    library ??= new WebAssembly.Instance(data.module, { page }).exports;
    library.ask(question.length);
  } catch (error) {
    // The library stopped half way, so the next question gets a new one.
    const reason = panic
      ? `simpc has a bug: ${panic}`
      : `this is too large or too deeply nested for the browser (${error.message})`;
    [answer, library, panic] = [JSON.stringify({ error: reason, isInternal: true }), undefined, undefined];
  }
  printer.flush();
  postMessage({ answer });
};
