// Files to and from the reader's own disk. Nothing is uploaded.

import { html } from "../../views/src/explorer/script/dom.js";

export function saveFile(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Lets the reader choose a file, and gives its name and text to `take`. */
export function openFile(take) {
  const picker = html("input", { type: "file" });
  picker.onchange = async () => {
    const [file] = picker.files;
    const bytes = new Uint8Array(await file.arrayBuffer());
    // PowerShell writes UTF-16.
    const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2)] ?? "utf-8";
    take(file.name, new TextDecoder(encoding).decode(bytes));
  };
  picker.click();
}
