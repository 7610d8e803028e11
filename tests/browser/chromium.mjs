// Drives headless Chromium through its DevTools protocol, on a pipe, with nothing but Node.js.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";

const FLAGS = [
  "--headless",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--remote-debugging-pipe",
];

export class Browser {
  #profile = mkdtempSync(join(tmpdir(), "simpc-chromium-"));
  #process;
  #calls = new Map();
  #listeners = new Map();
  #lastId = 0;

  /** Starts `$CHROMIUM`, or else the `chromium` on the path. It has no sandbox to offer root. */
  constructor() {
    const flags = [
      ...FLAGS,
      `--user-data-dir=${this.#profile}`,
      ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    ];
    this.#process = spawn(process.env.CHROMIUM ?? "chromium", flags, {
      stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"],
    });
    this.#process.on("exit", () =>
      this.#calls.forEach(({ reject }) => reject(new Error("Chromium has ended"))),
    );
    let unread = "";
    this.#process.stdio[4].setEncoding("utf8").on("data", (text) => {
      const messages = (unread + text).split("\0");
      unread = messages.pop();
      messages.map((message) => JSON.parse(message)).forEach((message) => this.#receive(message));
    });
  }

  send(method, params = {}, sessionId = undefined) {
    const id = ++this.#lastId;
    this.#process.stdio[3].write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
    return new Promise((resolve, reject) => this.#calls.set(id, { resolve, reject }));
  }

  #receive({ id, result, error, sessionId, method, params }) {
    if (id === undefined) return this.#listeners.get(sessionId)?.(method, params);
    if (error) this.#calls.get(id).reject(new Error(error.message));
    else this.#calls.get(id).resolve(result);
    this.#calls.delete(id);
  }

  /** A tab the size of a small laptop's screen. */
  async newPage(screen = {}) {
    const { targetId } = await this.send("Target.createTarget", { url: "about:blank" });
    const { sessionId } = await this.send("Target.attachToTarget", { targetId, flatten: true });
    const page = new Page((method, params) => this.send(method, params, sessionId));
    this.#listeners.set(sessionId, (method, params) => page.notice(method, params));
    for (const domain of ["Page", "Runtime", "Log", "Network"]) await page.send(`${domain}.enable`);
    await page.send("Emulation.setDeviceMetricsOverride", {
      width: 1366,
      height: 700,
      deviceScaleFactor: 1,
      mobile: false,
      ...screen,
    });
    return page;
  }

  async close() {
    const ended = once(this.#process, "exit");
    this.send("Browser.close").catch(() => {});
    await ended;
    rmSync(this.#profile, { recursive: true, force: true, maxRetries: 10 });
  }
}

class Page {
  /** Exceptions, anything on the console, and requests for anything that is not the page's own. */
  faults = [];
  #url;
  #onLoad;

  constructor(send) {
    this.send = send;
  }

  notice(method, params) {
    if (method === "Page.loadEventFired") this.#onLoad?.();
    if (method === "Runtime.exceptionThrown") this.faults.push(params.exceptionDetails.exception.description);
    if (method === "Runtime.consoleAPICalled")
      this.faults.push(`console.${params.type}: ${params.args[0]?.value}`);
    if (method === "Log.entryAdded") this.faults.push(params.entry.text);
    if (method === "Network.requestWillBeSent" && !this.#isOwn(params.request.url))
      this.faults.push(`request: ${params.request.url}`);
  }

  /** A file may ask for nothing, and a page from a server only for what lies beside it. */
  #isOwn(url) {
    const isBeside = this.#url.startsWith("http:") && url.startsWith(new URL(".", this.#url).href);
    return url === this.#url || isBeside || url.startsWith("data:");
  }

  /** Loads `url` afresh, even if only its fragment is new. */
  async open(url) {
    for (const next of ["about:blank", url]) {
      this.#url = next.split("#")[0];
      await this.#load("Page.navigate", { url: next });
    }
  }

  reload() {
    return this.#load("Page.reload");
  }

  #load(method, params) {
    return Promise.all([new Promise((resolve) => (this.#onLoad = resolve)), this.send(method, params)]);
  }

  /** Waits until `condition`, which is called in the page, holds. */
  async until(condition, ...values) {
    const deadline = Date.now() + 120_000;
    while (!(await this.evaluate(condition, ...values))) {
      if (this.faults.length > 0 || Date.now() > deadline)
        throw new Error(`in vain: ${condition}\n${this.faults.splice(0)}`);
      await setTimeout(20);
    }
  }

  /** Waits until the playground has shown the answers to all that it has asked. */
  settled() {
    return this.until(() => document.body.ariaBusy === "false");
  }

  /** Types where the keyboard's focus is. */
  type(text) {
    return this.send("Input.insertText", { text });
  }

  async screenshot(path) {
    writeFileSync(path, (await this.send("Page.captureScreenshot")).data, "base64");
  }

  /** The result of calling `action` in the page. */
  async evaluate(action, ...values) {
    const expression = `(${action})(...${JSON.stringify(values)})`;
    const { result, exceptionDetails } = await this.send("Runtime.evaluate", {
      expression,
      returnByValue: true,
      awaitPromise: true,
    });
    if (exceptionDetails) throw new Error(exceptionDetails.exception.description);
    return result.value;
  }

  /** The text of each element that `query` finds and that is displayed. */
  texts(query) {
    const displayed = (query) =>
      [...document.querySelectorAll(query)].filter((element) => element.getClientRects().length > 0);
    return this.evaluate(`(query) => (${displayed})(query).map((element) => element.textContent)`, query);
  }

  async text(query) {
    return (await this.texts(query)).join("\n");
  }

  /** Clicks with the mouse, just inside the right end of the first match of `query` that has `text`. */
  async click(query, text = "") {
    const point = await this.evaluate(
      (query, text) => {
        const element = [...document.querySelectorAll(query)].find((one) => one.textContent.includes(text));
        if (!element) throw new Error(`there is no ${query} with "${text}"`);
        element.scrollIntoView({ block: "center", inline: "end" });
        const { right, top, height } = element.getBoundingClientRect();
        return { x: right - 4, y: top + height / 2 };
      },
      query,
      text,
    );
    await this.drag(point, point);
  }

  async drag(from, to) {
    const mouse = (type, point) =>
      this.send("Input.dispatchMouseEvent", { type, ...point, button: "left", clickCount: 1 });
    await this.send("Input.dispatchMouseEvent", { type: "mouseMoved", ...from });
    await mouse("mousePressed", from);
    if (to !== from) await mouse("mouseMoved", { ...to, buttons: 1 });
    await mouse("mouseReleased", to);
  }

  /** Presses keys such as `d`, `ArrowRight` or `Shift+ArrowRight`. */
  async press(...names) {
    const MODIFIERS = { Control: 2, Shift: 8 };
    const CODES = {
      Backspace: 8,
      Tab: 9,
      Enter: 13,
      Escape: 27,
      End: 35,
      Home: 36,
      ArrowUp: 38,
      ArrowDown: 40,
    };
    for (const name of names) {
      const [key, modifier] = name.split("+").reverse();
      const event = { key, modifiers: MODIFIERS[modifier], windowsVirtualKeyCode: CODES[key] };
      await this.send("Input.dispatchKeyEvent", {
        type: "keyDown",
        text: name === "Enter" ? "\r" : undefined,
        ...event,
      });
      await this.send("Input.dispatchKeyEvent", { type: "keyUp", ...event });
    }
  }

  /** Picks an option of a `select`, whose list is no part of the page, or fills a field. */
  choose(query, value) {
    const pick = (query, value) => {
      const select = Object.assign(document.querySelector(query), { value });
      select.dispatchEvent(new Event("input", { bubbles: true }));
    };
    return this.evaluate(pick, query, value);
  }
}
