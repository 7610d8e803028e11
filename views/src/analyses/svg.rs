//! The flow graph and the dominator tree as pictures.

use simp_compiler::analysis::Dominators;

use super::{Analysis, View};
use crate::{
    cli::{Failure, Output, Reporter},
    picture::{Picture, Subject, TextLine, svg},
};

/// Writes one document with a picture of each function.
pub(super) fn show<'a>(
    analysis: Analysis,
    views: impl Iterator<Item = View<'a>>,
    output: &mut Output,
    reporter: &Reporter,
) -> Result<(), Failure> {
    let subject = if analysis == Analysis::Dom { Subject::DominatorTree } else { Subject::FlowGraph };
    let sheets: Vec<_> = views.map(|view| sheet(subject, &view)).collect();
    for svg::Sheet { title, picture } in &sheets {
        if let Err(too_large) = picture {
            reporter.note(&format!("{title}: {too_large}; `--format dot` has no limit"));
        }
    }
    output.show(svg::document(&sheets))
}

fn sheet(subject: Subject, view: &View<'_>) -> svg::Sheet {
    let View { graph, printer, .. } = view;
    let text = |node| {
        let mut lines = Vec::new();
        for line in graph.lines(node) {
            let mut label = Some(line.label.to_string());
            let phis = line.phis.iter().map(|phi| printer.phi(phi).to_string());
            let texts = phis.chain([printer.statement(&line.statement).to_string()]);
            lines.extend(texts.map(|text| TextLine { label: label.take().unwrap_or_default(), text }));
        }
        lines
    };
    let tree = Dominators::new(&graph.function, &graph.cfg);
    svg::Sheet { title: view.title(), picture: Picture::new(subject, graph, &tree, text) }
}
