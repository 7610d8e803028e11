// Asks the library questions. Each runs in a worker, so that none can freeze the page.

import { host } from "../../views/src/explorer/script/state.js";
import { forThePage } from "./wording.js";

let module, workerAddress;

/** What there is to choose from, once the library is loaded. */
export let MENUS;

async function download(name) {
  const response = await fetch(name).catch((error) => ({ status: error.message }));
  if (!response.ok) throw new Error(`\`${name}\` could not be loaded (${response.status}). Try reloading the page.`);
  return response.arrayBuffer();
}

/** Fetches the library. A server need not know the media type of WebAssembly. */
export async function loadLibrary() {
  const [bytes, script] = await Promise.all(["simpc.wasm", "worker.js"].map(download));
  // Each run starts a worker, and by then the network may be gone.
  workerAddress = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  module = await WebAssembly.compile(bytes);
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

  /** The answer is a `Library.Refusal` if there is no other. After `stop` it never comes. */
  ask(question, onOutput) {
    const worker = (this.#worker ??= new Worker(workerAddress));
    return new Promise((resolve) => {
      worker.onmessage = ({ data }) =>
        data.answer ? resolve(forThePage(JSON.parse(data.answer))) : onOutput(data);
      worker.onerror = (event) => {
        event.preventDefault();
        this.stop();
        resolve({ error: "the browser could not start the compiler; reload the page", isInternal: true });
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

/** Asks one question, in a worker of its own. */
export async function askOnce(question) {
  const thread = new Thread();
  const answer = await thread.ask(question);
  thread.stop();
  return answer;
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
