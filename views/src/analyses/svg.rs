//! The flow graph, the dominator tree and the interference graph as pictures.

use simp_compiler::analysis::Dominators;

use super::{
    registers,
    request::{Analysis, Request, ShowError},
    view::View,
};
use crate::picture::{
    self, Lie, Subject, TextLine, TooLarge,
    svg::{Document, Drawing, Sheet},
};

/// One document with a picture of each function.
pub(super) fn document<'a>(
    request: &Request,
    views: impl Iterator<Item = View<'a>>,
) -> Result<String, ShowError> {
    let views: Vec<_> = views.collect();
    let sheets = |lie| {
        let sheets = views.iter().map(|view| Ok(Sheet { title: view.title(), drawing: drawing(view, lie)? }));
        sheets.collect::<Result<Vec<_>, ShowError>>()
    };
    if !request.compact {
        return Ok(Document::new(&sheets(None)?).to_string());
    }
    let (upright, sideways) = (sheets(Some(Lie::Upright))?, sheets(Some(Lie::Sideways))?);
    let [upright, sideways] = [&upright, &sideways].map(|sheets| Document::new(sheets).fitted_to_slide());
    Ok(if sideways.scale > upright.scale { sideways } else { upright }.to_string())
}

/// Why the graph of `view` is not drawn, if it is not.
pub(super) fn too_large(view: &View<'_>) -> Option<TooLarge> {
    TooLarge::of(match subject(view) {
        Some(_) => view.graph.nodes().len(),
        None => registers::graph_of(view).ok()?.variables().len(),
    })
}

/// Which graph of nodes is drawn, unless it is one of variables.
fn subject(view: &View<'_>) -> Option<Subject> {
    match view.request.analysis {
        Analysis::Cfg => Some(Subject::FlowGraph),
        Analysis::Dom => Some(Subject::DominatorTree),
        _ => None,
    }
}

/// It is compact if it is told how to `lie`.
fn drawing(view: &View<'_>, lie: Option<Lie>) -> Result<Result<Drawing, TooLarge>, ShowError> {
    let Some(subject) = subject(view) else {
        return Ok(match too_large(view) {
            Some(too_large) => Err(too_large),
            None => Ok(Drawing::Ring(registers::ring(view)?)),
        });
    };
    let View { graph, printer, .. } = view;
    let text = |node| {
        let rows = graph.lines(node).iter().flat_map(|line| printer.rows(line));
        let lines = rows.map(|(label, text)| {
            let label = label.map(|label| printer.label(label).to_string()).unwrap_or_default();
            match graph.is_bare() && lie.is_none() {
                true => TextLine { label: String::new(), text: label },
                false => TextLine { label, text: text.to_string() },
            }
        });
        lines.collect()
    };
    let tree = Dominators::new(&graph.function, &graph.cfg);
    let picture = match lie {
        None => picture::draw(subject, graph, &tree, text),
        Some(lie) => picture::draw_compact(subject, graph, &tree, text, lie),
    };
    Ok(picture.map(Drawing::Layers))
}
