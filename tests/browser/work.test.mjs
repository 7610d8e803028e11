// No work is lost: drafts, tabs, a full storage, links, and what earlier releases stored.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";

import { feature, newTab, page, returnTo, says, shows } from "./feature.mjs";
import {
  choose,
  click,
  fieldOf,
  open,
  openFile,
  press,
  reload,
  rewrite,
  server,
  setting,
  startFromTask,
  textOf,
  type,
  visit,
  works,
} from "./playground.mjs";

const TASK = "x = input;\nx = x + 1;\nreturn x;";
const ANSWER = "1: x0 <- input\n2: x1 <- x0 + 1\n3: rret <- x1\n4: ret";

/** The texts of each draft, the latest first. */
const stored = () =>
  page.evaluate(() =>
    Object.values(localStorage)
      .map((draft) => JSON.parse(draft))
      .sort((one, other) => other.time - one.time)
      .map(({ fragment }) => new URLSearchParams(fragment))
      .map((work) => [work.get("program"), work.get("answer")].filter(Boolean).join(" | ")),
  );

/** Types at the end of the program. */
async function append(text) {
  await page.click("#program .cm-line");
  await page.press("Control+End");
  await type(text);
}

const addressHas = (text) => page.until((text) => location.hash.includes(text), text);

feature("starting again from the task's PA keeps the answer that was proved", async () => {
  await open({ program: TASK, mode: "check" });
  await rewrite("answer", ANSWER);
  await shows("#grade-name", ["proved"]);
  await startFromTask();
  await says("#answer .notes", /is kept in My work/);
  await reload();
  await shows("#grade-name", ["rejected"]);
  await choose("#works", (await works('[label="My work"]'))[1].value);
  assert.equal(await textOf("answer"), ANSWER);
  await shows("#grade-name", ["proved"]);
});

feature("pasting over a text, deleting all of it and opening a file each keep it", async () => {
  await open({ program: "return 1; // linked" });
  await rewrite("program", "return 2; // pasted");
  await append(" on");
  await press("Control+a", "Backspace");
  await type("return 3;");
  await openFile("program", "four.simp", "return 4;");
  assert.deepEqual(await stored(), [
    "return 4;",
    "return 3;",
    "return 2; // pasted on",
    "return 1; // linked",
  ]);
});

feature("two tabs keep a program each, however the second is written", async () => {
  await open();
  await rewrite("program", "return 1; // one");
  await addressHas("one");
  const first = page;
  await newTab();
  await visit(server.url);
  await append(" and two");
  await page.until(() => localStorage.length === 2);
  await rewrite("program", "return 3; // three");
  await reload();
  assert.equal(await textOf("program"), "return 3; // three");
  await returnTo(first);
  await reload();
  assert.equal(await textOf("program"), "return 1; // one");
  assert.deepEqual((await stored()).sort(), [
    "return 1; // one",
    "return 1; // one and two",
    "return 3; // three",
  ]);
});

feature("a tab that slept while its draft was changed wakes with its own text", async () => {
  await open();
  await rewrite("program", "return 1; // mine");
  await addressHas("mine");
  // A tab is not told of what it stores itself.
  await page.evaluate(() => {
    const draft = JSON.parse(Object.values(localStorage)[0]);
    localStorage.setItem(
      draft.id,
      JSON.stringify({ ...draft, fragment: "program=return+2;", writer: "other" }),
    );
  });
  await reload();
  assert.equal(await textOf("program"), "return 1; // mine");
  assert.deepEqual(await stored(), ["return 1; // mine", "return 2;"]);
});

feature("a reload shows the last edit, though the address changes while it is under way", async () => {
  await open({ program: "return 1; // old" });
  await append("er");
  await append(" and newer");
  // This is what Chromium then leaves: an address that is behind, and no entry.
  await page.evaluate(() =>
    addEventListener("pagehide", () => history.replaceState(null, "", "#program=return+1;")),
  );
  await reload();
  assert.equal(await textOf("program"), "return 1; // older and newer");
});

feature("with the storage full, a reload keeps the newer text and the warning", async () => {
  await open();
  await rewrite("program", "return 1; // stored");
  await page.evaluate(() => {
    let filling = "";
    for (let size = 1 << 24; size > 0; size >>= 1) {
      try {
        localStorage.setItem("filling", filling + "x".repeat(size));
        filling += "x".repeat(size);
      } catch {}
    }
  });
  const newer = ` and then ${"much ".repeat(20)}more`;
  await append(newer);
  for (const _ of ["once", "again"]) {
    await says("#unsaved", /will not keep your work/);
    await reload();
    assert.equal(await textOf("program"), `return 1; // stored${newer}`);
  }
  await rewrite("program", `return 2; //${newer}`);
  await says("#program .notes", /could not be stored/);
  await page.evaluate(() => history.back());
  await page.until(() => document.querySelector("#program .cm-line").textContent.includes("stored"));
  await page.evaluate(() => localStorage.removeItem("filling"));
  await append("!");
  await shows("#unsaved", []);
  assert.deepEqual(await stored(), [`return 1; // stored${newer}!`]);
});

feature("a draft is named, deleted, and put back", async () => {
  await open();
  await rewrite("program", "return 1; // old");
  await rewrite("program", "return 2; // new");
  await page.click("#my-work");
  await page.click("#drafts-list input");
  await page.type("Lab 3");
  await page.click("#drafts-list li:last-child button", "Delete");
  assert.deepEqual(await stored(), ["return 2; // new"]);
  await page.click("#drafts-list button", "Undo");
  assert.equal((await stored()).length, 2);
  await page.click("#drafts-list li:last-child button", "Delete");
  await page.click("#drafts button", "Done");
  await append("er");
  await reload();
  assert.deepEqual(await stored(), ["return 2; // newer"]);
  assert.match((await works('[label="My work"]'))[0].text, /Lab 3$/);

  await page.click("#my-work");
  await page.click("#drafts-list button", "Delete");
  await page.click("#drafts button", "Done");
  await click("#modes button", "Tables");
  assert.deepEqual(await stored(), []);
});

feature("an exercise is shared without the answer, and offers the answer that was started", async () => {
  await open({ program: TASK, mode: "check", munch: "v2", as: "ssa" });
  await shows("#resume", []);
  await rewrite("answer", ANSWER.replaceAll("x", "secret"));
  await click("#grade button", "See its graph");
  await click('#right-body [data-value="secret1"]');
  await page.click("#share");
  await shows("#copied", [""]);
  assert.match(await fieldOf("#link"), /secret/);
  const link = await fieldOf("#exercise-link");
  assert.doesNotMatch(link, /secret/);

  await visit(link);
  assert.equal(await textOf("program"), TASK);
  assert.equal(await fieldOf(setting("munch")), "v2");
  assert.equal(await fieldOf(setting("as")), "ssa");
  await shows("#grade-name", []);
  await click("#resume");
  assert.match(await textOf("answer"), /secret/);
  await open({ program: "return input;", mode: "check" });
  await shows("#resume", []);
});

/** Each file of a `kind` in `fixtures/` was written by a release, and is never edited. */
const fixtures = (kind) => {
  const folder = new URL("fixtures/", import.meta.url);
  const names = readdirSync(folder).filter((name) => name.startsWith(kind));
  return names.map((name) => JSON.parse(readFileSync(new URL(name, folder), "utf8")));
};

/** The page shows each text and setting of `fragment`, finds no fault, and would share just that again. */
async function assertIsOpen(fragment) {
  const given = Object.fromEntries(new URLSearchParams(fragment));
  for (const text of ["program", "answer"]) assert.equal(await textOf(text), given[text] ?? "");
  const shown = await page.evaluate(() =>
    [...document.querySelectorAll("[data-setting]")].map(({ dataset, value }) => [dataset.setting, value]),
  );
  for (const [key, value] of shown) if (key in given) assert.equal(value, given[key], key);
  await shows(".error, .refusal, [data-fault], #obstacle *", []);
  const views = {
    tables: ["#emitted", /\| .* \|/],
    check: ["#grade-name", given.answerLanguage ? /agrees/ : /proved/],
  };
  await says(...(views[given.mode] ?? ["#right-foot", /DF\(\d+\)/]));
  await page.click("#share");
  const shared = new URLSearchParams(new URL(await fieldOf("#link")).hash.slice(1));
  assert.deepEqual(Object.fromEntries(shared), given);
  await page.click("#sharing button", "Done");
}

feature("the links of every release open whole", async () => {
  for (const link of fixtures("links").flatMap(Object.values)) {
    await visit(server.url + link);
    await assertIsOpen(link.slice(1));
  }
});

feature("the drafts of every release open whole", async () => {
  const items = Object.assign({}, ...fixtures("drafts"));
  await open();
  await page.evaluate((items) => void Object.assign(localStorage, items), items);
  await visit(server.url);
  const drafts = Object.values(items).map((item) => JSON.parse(item));
  drafts.sort((one, other) => other.time - one.time);
  await assertIsOpen(drafts[0].fragment);
  const listed = await works('[label="My work"]');
  assert.equal(listed.length, drafts.length);
  for (const [position, { value, text }] of listed.entries()) {
    assert.ok(text.endsWith(drafts[position].name ?? drafts[position].title), text);
    await choose("#works", value);
    await assertIsOpen(drafts[position].fragment);
  }
  assert.deepEqual(await page.evaluate(() => Object.fromEntries(Object.entries(localStorage))), items);
});
