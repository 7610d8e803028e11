//! What every analysis starts from.

use simp_compiler::{
    analysis::{
        FlowGraph,
        dataflow::{Rounds, TooLarge},
    },
    ir::{BlockId, FunctionId, Label, Listing, Nodes, Printer},
};

use super::{
    request::{Request, ShowError},
    sheet::{Column, Json, Sheet},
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
        let labels = self.graph.nodes().iter().map(|&node| self.node_name(node));
        match self.nodes {
            _ if self.graph.is_bare() => Sheet::new("node", labels),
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

    /// The label of `node`, as the user wrote it.
    pub(super) fn node_name(&self, node: BlockId) -> String {
        self.printer.label(self.graph.label(node)).to_string()
    }

    /// `label` as the user wrote it: a number, or text such as `again` and `2.1`.
    pub(super) fn line_label(&self, label: Label) -> Json {
        serde_json::json!(self.printer.label(label))
    }

    /// The set of `labels`, in the order of the listing.
    pub(super) fn line_labels(&self, labels: impl IntoIterator<Item = Label>) -> Json {
        let mut labels: Vec<_> = labels.into_iter().collect();
        labels.sort_unstable();
        labels.dedup();
        labels.into_iter().map(|label| self.line_label(label)).collect()
    }

    /// The label of `node`, or null if there is no such node or it has no line.
    pub(super) fn label(&self, node: Option<BlockId>) -> Json {
        node.filter(|&node| self.graph.is_listed(node))
            .map(|node| self.line_label(self.graph.label(node)))
            .into()
    }

    /// The set of the labels of `nodes`.
    pub(super) fn labels(&self, nodes: impl IntoIterator<Item = BlockId>) -> Json {
        let listed = nodes.into_iter().filter(|&node| self.graph.is_listed(node));
        self.line_labels(listed.map(|node| self.graph.label(node)))
    }
}

/// The key in JSON of the function with this `name`. The main program has `main`, so a function of
/// that name gets one that no other can have.
pub(super) fn key_of(name: Option<&str>) -> &str {
    name.map_or("main", |name| if name == "main" { "func main" } else { name })
}
