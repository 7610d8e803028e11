// Starts headless Chromium or Firefox through Puppeteer, and uses a tab as a reader would.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { setTimeout } from "node:timers/promises";

import puppeteer from "puppeteer-core";

/** What a laptop's browser leaves of its screen, and a small phone's. */
export const SCREENS = { laptop: { width: 1366, height: 650 }, phone: { width: 360, height: 740 } };

/** The program that the environment's `variable` names, or else the first of `names` on the path. */
function executable(variable, ...names) {
  const wanted = process.env[variable] ? [process.env[variable]] : names;
  const folders = ["", ...process.env.PATH.split(delimiter)];
  const path = wanted.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!path) throw new Error(`${wanted[0]} is not installed. ${variable} can say where it is.`);
  return path;
}

/** Neither may look up a host. Chromium has no sandbox to offer root. */
const LAUNCH_OPTIONS = {
  chromium: (downloads) => ({
    executablePath: executable("CHROMIUM", "chromium"),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-component-update",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    ],
    ignoreDefaultArgs: ["--hide-scrollbars"],
    downloadBehavior: downloads && { policy: "allow", downloadPath: downloads },
  }),
  firefox: (downloads = "") => ({
    browser: "firefox",
    executablePath: executable("FIREFOX", "firefox-esr", "firefox"),
    extraPrefsFirefox: {
      "network.dns.disabled": true,
      "browser.download.folderList": 2,
      "browser.download.dir": downloads,
      "browser.download.alwaysOpenPanel": false,
    },
  }),
};

/** The browsers that tests run in. `BROWSERS=firefox` chooses one. */
export const BROWSERS = process.env.BROWSERS?.split(",") ?? Object.keys(LAUNCH_OPTIONS);

/** Starts one of `BROWSERS` with an empty profile. Saved files go to the folder `downloads`. */
export const launch = (name, downloads) =>
  puppeteer.launch({
    ...LAUNCH_OPTIONS[name](downloads),
    defaultViewport: SCREENS.laptop,
    timeout: 120_000,
  });

/** How long a test waits for the page, in milliseconds. A busy machine can be very slow. */
const PATIENCE = 1000 * (process.env.PATIENCE_SECONDS ?? 90);

export class Page {
  /** Exceptions, anything on the console, and requests for anything that is not the page's own. */
  faults = [];
  #url = "";

  /** `tab` is Puppeteer's own page, for whatever this class lacks. */
  constructor(tab, browserName) {
    Object.assign(this, { tab, browserName });
    tab.setDefaultTimeout(120_000);
    tab.on("pageerror", (error) => this.faults.push(error.stack ?? String(error)));
    tab.on("console", (message) => this.faults.push(`console.${message.type()}: ${message.text()}`));
    tab.on(
      "request",
      (request) => this.#isOwn(request.url()) || this.faults.push(`request: ${request.url()}`),
    );
  }

  /** A file may ask for nothing, and a page from a server only for what lies beside it. */
  #isOwn(url) {
    const isBeside = this.#url.startsWith("http:") && url.startsWith(new URL(".", this.#url).href);
    return url.split("#")[0] === this.#url || isBeside || /^(data|blob|about):/.test(url);
  }

  /** Loads `url` afresh, even if only its fragment is new. */
  async open(url) {
    if (this.#url) await this.tab.goto("about:blank");
    this.#url = url.split("#")[0];
    await this.tab.goto(url);
  }

  /** Puppeteer may take a change of the fragment for the new page, so the old one is marked. */
  async reload() {
    await this.evaluate(() => Object.assign(window, { isOld: true }).isOld);
    await this.tab.reload();
    await this.tab.waitForFunction(() => !window.isOld && document.readyState === "complete");
  }

  /** The result of calling `action` in the page. */
  evaluate(action, ...values) {
    return this.tab.evaluate(action, ...values);
  }

  /** Waits until `condition`, which is called in the page, holds. A fault of the page ends the wait. */
  async until(condition, ...values) {
    const deadline = Date.now() + PATIENCE;
    // An element cannot be sent back.
    while (!(await this.evaluate(`Boolean((${condition})(...${JSON.stringify(values)}))`))) {
      if (this.faults.length > 0 || Date.now() > deadline)
        throw new Error(`in vain: ${condition}\n${this.faults.splice(0)}`);
      await setTimeout(20);
    }
  }

  /** Waits until the playground has shown the answers to all that it has asked. */
  settled() {
    return this.until(() => document.body.ariaBusy === "false");
  }

  /** The text of each element that `query` finds and that is displayed. */
  texts(query) {
    const textsOf = (query) =>
      [...document.querySelectorAll(query)]
        .filter((element) => element.checkVisibility() && element.getClientRects().length > 0)
        .map((element) => element.textContent);
    return this.evaluate(textsOf, query);
  }

  async text(query) {
    return (await this.texts(query)).join("\n");
  }

  /** Clicks with the mouse, just inside the right end of the first match of `query` that has `text`. */
  async click(query, text = "") {
    const pointOf = (query, text) => {
      const element = [...document.querySelectorAll(query)].find(
        (one) => one.textContent.includes(text) && one.checkVisibility(),
      );
      if (!element) throw new Error(`there is no ${query} with "${text}"`);
      element.scrollIntoView({ block: "center", inline: "end" });
      const { right, top, height } = element.getBoundingClientRect();
      return [Math.floor(right - 4), Math.floor(top + height / 2)];
    };
    await this.tab.mouse.click(...(await this.evaluate(pointOf, query, text)));
  }

  async drag(from, to) {
    const { mouse } = this.tab;
    await mouse.move(from.x, from.y);
    await mouse.down();
    await mouse.move(to.x, to.y);
    await mouse.up();
  }

  /** Presses keys such as `d`, `ArrowRight` or `Shift+ArrowRight`. */
  async press(...names) {
    const { keyboard } = this.tab;
    for (const [key, modifier] of names.map((name) => name.split("+").reverse())) {
      if (modifier) await keyboard.down(modifier);
      await keyboard.press(key);
      if (modifier) await keyboard.up(modifier);
    }
  }

  /** Puts `text` where the keyboard's focus is, as one edit. Puppeteer can do that only in Chromium. */
  type(text) {
    if (this.browserName === "chromium") return this.tab.keyboard.sendCharacter(text);
    return this.evaluate((text) => void document.execCommand("insertText", false, text), text);
  }

  /** Picks an option of a `select`, whose list is no part of the page, or fills a field. */
  choose(query, value) {
    const pick = (query, value) => {
      const control = Object.assign(document.querySelector(query), { value });
      control.dispatchEvent(new Event("input", { bubbles: true }));
    };
    return this.evaluate(pick, query, value);
  }
}
