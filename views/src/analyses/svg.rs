//! The flow graph and the dominator tree as pictures.

use simp_compiler::analysis::Dominators;

use super::{request::Analysis, view::View};
use crate::picture::{self, Subject, TextLine, svg};

/// One document with a picture of each function.
pub(super) fn document<'a>(analysis: Analysis, views: impl Iterator<Item = View<'a>>) -> String {
    let subject = if analysis == Analysis::Dom { Subject::DominatorTree } else { Subject::FlowGraph };
    svg::document(&views.map(|view| sheet(subject, &view)).collect::<Vec<_>>()).to_string()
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
    svg::Sheet { title: view.title(), picture: picture::draw(subject, graph, &tree, text) }
}
