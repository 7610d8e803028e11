//! A bare graph, as an exercise gives it: `A -> B, C` on each line. The first node is the entry.
//!
//! It becomes a listing with a line for each node, so that it has the tables and pictures of any code.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::{
    cursor::{Cursor, MINUS, Parsed, Tag},
    lexer::{Kind, tokenize},
};
use crate::{
    Diagnostic, Diagnostics, Source, Span,
    ir::{Label, LabelName, Line, ListedFunction, Listing, Signature, Statement, Variables},
    source::{foreign, stem},
};

/// Parses `source` as a bare graph.
pub fn parse_graph(source: &Source, diagnostics: &mut Diagnostics) -> Option<Listing> {
    let text = source.text();
    let (tokens, mut graph) = (tokenize(text, 0..text.len()), Graph::default());
    let ends_row = |kind| matches!(kind, Kind::Newline | Kind::Stray(';'));
    for row in tokens.split(|token| ends_row(token.kind)).filter(|row| !row.is_empty()) {
        if let Err(error) = graph.read(Cursor::new(text, row)) {
            let has_advice_on_code = error.message.starts_with("expected");
            let notes = if has_advice_on_code { Vec::new() } else { error.notes };
            diagnostics
                .report(Diagnostic { notes, ..error }.help("a line of a graph is written `A -> B, C`"));
        }
    }
    if graph.nodes.is_empty() && !diagnostics.has_errors() {
        let error = Diagnostic::error("the graph has no nodes").at(Span::default(), "");
        diagnostics.report(error.help("a line of a graph is written `A -> B, C`"));
    }
    foreign::blame_file(text, diagnostics);
    (!diagnostics.has_errors()).then(|| graph.listing())
}

#[derive(Default)]
struct Graph<'a> {
    /// Each node's first mention.
    nodes: Vec<Tag<'a>>,
    successors: HashMap<LabelName, Vec<LabelName>>,
    edges: HashSet<(LabelName, LabelName)>,
}

impl<'a> Graph<'a> {
    /// `nodes ("->" nodes)*`, where the last list may be empty.
    fn read(&mut self, mut row: Cursor<'a>) -> Parsed<()> {
        let mut sources = vec![self.node(&mut row)?];
        while !row.is_at_end() {
            if row.is_at("->") && row.accept(MINUS) || row.is_at("→") {
                row.advance();
            } else {
                return Err(row.expected("`->`"));
            }
            let mut targets = Vec::new();
            while !row.is_at_end() && (targets.is_empty() || row.accept(Kind::Comma)) {
                targets.push(self.node(&mut row)?);
            }
            if sources.len() > 1 {
                return Err(Diagnostic::error("an edge starts from one node").at(row.here(), ""));
            }
            for (from, to) in sources.iter().flat_map(|from| targets.iter().map(move |to| (from, to))) {
                if self.edges.insert((from.clone(), to.clone())) {
                    self.successors.entry(from.clone()).or_default().push(to.clone());
                }
            }
            sources = targets;
        }
        Ok(())
    }

    fn node(&mut self, row: &mut Cursor<'a>) -> Parsed<LabelName> {
        if !matches!(row.kind(0), Some(Kind::Word | Kind::Number)) {
            return Err(row.expected("the name of a node"));
        }
        let tag = row.label()?;
        if self.successors.try_insert(tag.name(), Vec::new()).is_ok() {
            self.nodes.push(tag);
        }
        Ok(tag.name())
    }

    fn listing(mut self) -> Listing {
        // Names that count, as A, B, C or B1, B2, B10 do, are shown in their order.
        let counts = |node: &Tag<'_>| node.text.chars().count() == 1 || stem(node.text) != node.text;
        if self.nodes[1..].iter().all(counts) {
            self.nodes[1..].sort_by_key(|node| (stem(node.text), node.text.len(), node.text));
        }
        let labels: HashMap<_, _> =
            self.nodes.iter().zip(1..).map(|(node, place)| (node.name(), Label(place))).collect();
        let lines = self.nodes.iter().map(|node| Line {
            label: labels[&node.name()],
            phis: Vec::new(),
            statement: Statement::Edges(self.successors[&node.name()].iter().map(|to| labels[to]).collect()),
            origin: node.span.into(),
        });
        let main = ListedFunction {
            signature: Signature { name: None, parameters: Vec::new(), span: Span::default() },
            variables: Variables::default(),
            result: None,
            begin: Label(0),
            lines: lines.collect(),
        };
        Listing {
            functions: [main].into_iter().collect(),
            labels: [LabelName::Number(0)]
                .into_iter()
                .chain(self.nodes.iter().map(|node| node.name()))
                .collect(),
            faults: Vec::new(),
            symbols: Arc::default(),
            inlined_calls: Default::default(),
            result_style: Default::default(),
        }
    }
}
