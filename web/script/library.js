// Asks the library questions. Each runs in a worker, so that none can freeze the page.

import { host } from "../../views/src/explorer/script/state.js";

let module;

/** What there is to choose from, once the library is loaded. */
export let MENUS;

/** Fetches the library. A server need not know the media type of WebAssembly. */
export async function loadLibrary() {
  const response = await fetch("simpc.wasm");
  if (!response.ok) throw new Error(`simpc.wasm: ${response.status} ${response.statusText}`);
  module = await WebAssembly.compile(await response.arrayBuffer());
  const thread = new Thread();
  MENUS = await thread.ask("menus");
  if (MENUS.error) throw new Error(MENUS.error);
  spare = thread;
}

/** A thread that has started, and that no lane has taken yet. */
let spare;

/** A worker, which takes one question at a time. */
export class Thread {
  #worker;

  /** The answer is `{ error }` if there is no other. After `stop` it never comes. */
  ask(question, onOutput) {
    const worker = (this.#worker ??= new Worker("worker.js"));
    return new Promise((resolve) => {
      worker.onmessage = ({ data }) => (data.answer ? resolve(JSON.parse(data.answer)) : onOutput(data));
      worker.onerror = ({ message }) => {
        this.stop();
        resolve({ error: message ?? "worker.js cannot be loaded" });
      };
      worker.postMessage({ module, question: JSON.stringify(question) });
    });
  }

  stop() {
    if (!this.#worker) return;
    this.#worker.onmessage = null;
    this.#worker.terminate();
    this.#worker = undefined;
  }
}

/** How many milliseconds a question that is out of date may keep a newer one waiting. */
const PATIENCE = 400;

/** Follows a question that changes with each edit. Only its latest form matters. */
export class Lane {
  #thread;
  #known = {};
  #wanted;
  #asked;
  #timer;

  /** The answer to `question` if it is known. If not, it is asked, and the page is shown again when it is. */
  answer(question) {
    const key = JSON.stringify(question);
    this.#wanted = { key, question };
    if (this.#known.key === key) return this.#known.answer;
    if (!this.#asked) this.#start();
    else if (key !== this.#asked) this.#timer ??= setTimeout(() => this.#restart(), PATIENCE);
    return undefined;
  }

  #restart() {
    this.#thread.stop();
    this.#start();
  }

  async #start() {
    if (!this.#thread) [this.#thread, spare] = [spare ?? new Thread(), undefined];
    const { key, question } = this.#wanted;
    [this.#asked, this.#timer] = [key, undefined];
    this.#known = { key, answer: await this.#thread.ask(question) };
    clearTimeout(this.#timer);
    [this.#asked, this.#timer] = [undefined, undefined];
    host.onChange({});
  }
}
