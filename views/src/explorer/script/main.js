// Shows the state, at the start and after each change.

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

const currentTheme = () => state.theme || (prefersDark.matches ? "dark" : "light");

function render() {
  document.documentElement.dataset.theme = currentTheme();
  byId("function").value = state.function;
  byId("diff").setAttribute("aria-pressed", Boolean(state.diff));
  for (const tab of byId("tabs").children)
    tab.setAttribute("aria-pressed", tab.dataset.argument === state.tab);

  const selection = currentSelection();
  const machine = state.tab === "machine" ? replay(stageById(state.run), stepCount()) : undefined;
  renderPipeline();
  renderPanes(machine ? { kind: "machine", machine } : selection);
  renderControls(machine);
  const panel = byId("panel");
  replace(
    panel,
    machine ? machinePanel(machine) : state.tab === "counts" ? countsPanel() : selectionPanel(selection),
  );
  if (takeOver(panel, state.tab, state.select)) panel.scrollTo(0, 0);
}

function load() {
  readUrl();
  render();
}

const option = (value, text) => html("option", { value }, text);
replace(
  byId("function"),
  ["", ...FUNCTIONS.filter(Boolean)].map((name) => option(name, functionTitle(name))),
);
replace(
  byId("run"),
  RUNS.map((stage) => option(stage.id, stage.title)),
);
replace(byId("input"), `on input ${DATA.input}`);
prefersDark.addEventListener("change", render);
addEventListener("hashchange", load);
listen();
load();
