//! The page of `simpc explore`: what the compiler and the machine did as JSON, and the styles and
//! scripts that show it. `script/data.js` reads what the files here write. The playground in `web/` shows
//! the same JSON with the same scripts.

mod blocks;
mod bytecode;
mod code;
mod focus;
pub mod limits;
mod passes;
mod pools;
mod replay;
mod stages;
mod values;

use serde_json::{Value as Json, json};
use simp_compiler::Source;

use self::pools::Pools;
pub use self::{focus::Focus, passes::PassRuns, replay::Exploration, stages::Stages};
use crate::{markup, picture};

const TEMPLATE: &str = include_str!("page.html");

const STYLES: [&str; 6] = [
    picture::STYLE,
    include_str!("style/theme.css"),
    include_str!("style/frame.css"),
    include_str!("style/code.css"),
    include_str!("style/graph.css"),
    include_str!("style/panel.css"),
];

/// Each imports only from those before it, and no two declare the same name. So without their imports
/// they make one module.
const SCRIPTS: [&str; 18] = [
    include_str!("script/dom.js"),
    include_str!("script/data.js"),
    include_str!("script/state.js"),
    include_str!("script/provenance.js"),
    include_str!("script/diff.js"),
    include_str!("script/replay.js"),
    include_str!("script/listing.js"),
    include_str!("script/marks.js"),
    include_str!("script/graph.js"),
    include_str!("script/panes.js"),
    include_str!("script/pipeline.js"),
    include_str!("script/selection-panel.js"),
    include_str!("script/changes-panel.js"),
    include_str!("script/machine-panel.js"),
    include_str!("script/counts-panel.js"),
    include_str!("script/input.js"),
    include_str!("script/render.js"),
    include_str!("script/main.js"),
];

/// What the scripts show, as JSON that can stand in a page. `counts` is the comparison of the levels.
pub fn data(
    source: &Source,
    stages: &Stages,
    exploration: &Exploration,
    focus: &Focus,
    counts: Option<Json>,
) -> String {
    let mut pools = Pools::new(source);
    let mut data = json!({
        "file": source.name(),
        "source": source.text(),
        "input": exploration.input.to_string(),
        "metrics": { "lineHeight": picture::LINE_HEIGHT, "padding": picture::PADDING },
    });
    data["faults"] = stages.faults(source, &pools);
    data["stages"] = stages.describe(source, exploration, focus, &mut pools);
    data["arePassesLeftOut"] = stages.passes.are_left_out().into();
    if let Some(counts) = counts {
        data["counts"] = counts;
    }
    pools.add_to(data)
}

/// The whole page.
pub fn page(source: &Source, stages: &Stages, exploration: &Exploration, counts: Json) -> String {
    let data = data(source, stages, exploration, &Focus::Everything, Some(counts));

    // The template is read once, so nothing that is put into it can be taken for a placeholder.
    let (mut page, mut rest) = (String::new(), TEMPLATE);
    while let Some((before, after)) = rest.split_once("{{") {
        let (placeholder, after) = after.split_once("}}").expect("placeholders are closed");
        page += before;
        page += &match placeholder {
            "file" => markup::escaped(source.name()).to_string(),
            "styles" => STYLES.join("\n"),
            "frame" => include_str!("frame.html").to_owned(),
            "keys" => include_str!("keys.html").to_owned(),
            "data" => data.clone(),
            "scripts" => SCRIPTS.map(without_imports).join("\n"),
            _ => unreachable!("the template has no other placeholder"),
        };
        rest = after;
    }
    page + rest
}

/// What follows the last import of `script`.
fn without_imports(script: &str) -> &str {
    script.rsplit_once(".js\";\n").map_or(script, |(_, rest)| rest)
}
