//! What every analysis starts from.

use simp_compiler::{
    analysis::{
        FlowGraph,
        dataflow::{Rounds, TooLarge},
    },
    ir::{BlockId, FunctionId, Listing, Nodes, Printer},
};

use super::{
    request::{Request, ShowError},
    sheet::{self, Column, Json, Sheet},
};

/// One function, with the means to name its nodes and variables.
pub(super) struct View<'a> {
    pub(super) id: FunctionId,
    pub(super) name: Option<&'a str>,
    pub(super) graph: FlowGraph<'a>,
    pub(super) printer: Printer<'a>,
    pub(super) nodes: Nodes,
    pub(super) request: &'a Request,
}

impl<'a> View<'a> {
    pub(super) fn new(listing: &'a Listing, id: FunctionId, request: &'a Request) -> Self {
        let nodes = request.nodes;
        let (graph, printer) = (FlowGraph::new(&listing.functions[id], nodes), Printer::new(listing, id));
        Self { id, name: listing.function_name(id), graph, printer, nodes, request }
    }

    pub(super) fn title(&self) -> String {
        self.name.map_or("main program".to_owned(), |name| format!("function {name}"))
    }

    pub(super) fn key(&self) -> Json {
        key_of(self.name).into()
    }

    /// Whether a fixed point must keep its rounds.
    pub(super) fn rounds(&self) -> Rounds {
        if self.request.iterations { Rounds::Kept } else { Rounds::Forgotten }
    }

    pub(super) fn too_large(&self, error: TooLarge) -> ShowError {
        let advice = "try `--nodes blocks` without `--iterations`, or a smaller program";
        ShowError::TooLarge(format!("{}: {error}; {advice}", self.title()))
    }

    /// A sheet with a row for each node.
    pub(super) fn sheet(&self) -> Sheet<'_> {
        let labels = self.graph.nodes().iter().map(|&node| self.graph.label(node).to_string());
        match self.nodes {
            Nodes::Blocks => Sheet::new("block", labels),
            Nodes::Instructions => Sheet::new("label", labels).with(self.column("instruction", |node| {
                self.printer.statement(&self.graph.lines(node)[0].statement).to_string().into()
            })),
        }
    }

    /// A column of that sheet.
    pub(super) fn column<'v>(
        &'v self,
        heading: impl Into<String>,
        cell: impl Fn(BlockId) -> Json + 'v,
    ) -> Column<'v> {
        Column::new(heading, move |row| cell(self.graph.nodes()[row]))
    }

    /// The label of `node`, or null if there is no such node or it has no line.
    pub(super) fn label(&self, node: Option<BlockId>) -> Json {
        node.filter(|&node| self.graph.is_listed(node)).map(|node| self.graph.label(node).0).into()
    }

    /// The set of the labels of `nodes`.
    pub(super) fn labels(&self, nodes: impl IntoIterator<Item = BlockId>) -> Json {
        let listed = nodes.into_iter().filter(|&node| self.graph.is_listed(node));
        sheet::set(listed.map(|node| self.graph.label(node).0))
    }
}

/// The key in JSON of the function with this `name`. The main program has `main`, so a function of
/// that name gets one that no other can have.
pub(super) fn key_of(name: Option<&str>) -> &str {
    name.map_or("main", |name| if name == "main" { "func main" } else { name })
}
