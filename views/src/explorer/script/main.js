// Starts the page of `simpc explore`. The playground has a start of its own.

import { setData } from "./data.js";
import { byId } from "./dom.js";
import { listen } from "./input.js";
import { render } from "./render.js";
import { host, restore } from "./state.js";

const load = () => restore(location.hash.slice(1));

setData(JSON.parse(byId("data").textContent));
host.onChange = render;
addEventListener("hashchange", load);
listen();
load();
