// Serves the built playground on this machine, from a folder below the root as a course page would.

import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname } from "node:path";
import { gzipSync } from "node:zlib";

const DIST = new URL("../../web/dist/", import.meta.url);

/** Like many servers, it does not know WebAssembly. */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** The name and the content of each file. */
export const builtFiles = () =>
  new Map(readdirSync(DIST).map((name) => [name, readFileSync(new URL(name, DIST))]));

/** The bytes of `files`, if a server compresses each as usual. */
export const gzippedSize = (files) =>
  [...files.values()].reduce((size, file) => size + gzipSync(file).length, 0);

/** Gives the `url` of the page, and a way to `close` the server. */
export async function serve() {
  const files = builtFiles();
  const server = createServer(({ url }, response) => {
    const name = url.replace("/course/", "") || "index.html";
    response.writeHead(files.has(name) ? 200 : 404, {
      "Content-Type": TYPES[extname(name)] ?? "application/octet-stream",
    });
    response.end(files.get(name));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}/course/`,
    close: () => server.close().closeAllConnections(),
  };
}
