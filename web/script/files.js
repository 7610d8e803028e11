// Files to and from the reader's own disk. Nothing is uploaded.

import { html } from "../../views/src/explorer/script/dom.js";
import { askOnce } from "./library.js";

export function saveFile(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The bytes cross to the library as JSON, and no view shows a text of even half this size. */
const MOST_MEBIBYTES = 8;

/** The `text` of a file in any encoding that the command line reads, or else an `error`. */
export async function readFile(file) {
  if (file.size > MOST_MEBIBYTES << 20)
    return { error: `\`${file.name}\` is too large: the page opens files of up to ${MOST_MEBIBYTES} MiB` };
  const content = await file.arrayBuffer().catch(() => undefined);
  if (!content) return { error: `\`${file.name}\` cannot be read` };
  return askOnce({ decode: { name: file.name, bytes: [...new Uint8Array(content)] } });
}
