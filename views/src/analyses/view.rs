//! What every analysis starts from.

use simp_compiler::{
    analysis::FlowGraph,
    ir::{BlockId, FunctionId, Listing, Nodes, Printer},
};

use super::{
    request::Request,
    sheet::{self, Column, Json, Sheet},
};

/// One function, with the means to name its nodes and variables.
pub(super) struct View<'a> {
    pub(super) id: FunctionId,
    pub(super) name: Option<&'a str>,
    pub(super) graph: FlowGraph<'a>,
    pub(super) printer: Printer<'a>,
    pub(super) nodes: Nodes,
    pub(super) iterations: bool,
}

impl<'a> View<'a> {
    pub(super) fn new(listing: &'a Listing, id: FunctionId, request: &Request) -> Self {
        let Request { nodes, iterations, .. } = *request;
        let (graph, printer) = (FlowGraph::new(&listing.functions[id], nodes), Printer::new(listing, id));
        Self { id, name: listing.function_name(id), graph, printer, nodes, iterations }
    }

    pub(super) fn title(&self) -> String {
        self.name.map_or("main program".to_owned(), |name| format!("function {name}"))
    }

    /// Its key in JSON. The main program has `main`, so a function of that name gets one that no other can have.
    pub(super) fn key(&self) -> Json {
        self.name.map_or("main", |name| if name == "main" { "func main" } else { name }).into()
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
