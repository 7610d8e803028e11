//! The analyses of `--emit`: what the compiler computes, laid out as tables, JSON and graphs.

mod constants;
mod dataflow;
mod dominance;
mod dot;
mod phi_sites;
mod renaming;
mod sheet;
mod svg;

use clap::ValueEnum;
use simp_compiler::{
    analysis::FlowGraph,
    ir::{BlockId, FunctionId, Listing, Nodes, Printer, Program},
    pipeline::{Pipeline, Rejected, Stage},
    ssa,
};

use self::sheet::{Column, Json, Sheet};
use crate::cli::{Failure, Output, Reporter};

/// An analysis that `--emit` prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Analysis {
    Cfg,
    Dom,
    Df,
    PhiSites,
    Renaming,
    Liveness,
    Available,
    Anticipable,
    Reaching,
    Constants,
}

/// How an analysis is shown.
#[derive(Debug, Default, PartialEq, Eq, clap::Args)]
#[command(next_help_heading = "Analyses")]
pub(crate) struct AnalysisOptions {
    /// What a node of the flow graph is [default: blocks]
    #[arg(long)]
    nodes: Option<NodesOption>,
    /// The form of the analysis; dot and svg are for cfg and dom
    #[arg(long, default_value = "text")]
    format: Format,
    /// Show each round of the fixed point too
    #[arg(long)]
    iterations: bool,
    /// The stage that is analysed; not for constants or renaming [default: pa]
    #[arg(long)]
    stage: Option<GraphStage>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum NodesOption {
    /// A basic block, named by its first label
    Blocks,
    /// A single instruction
    Instructions,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    /// An aligned table
    #[default]
    Text,
    /// An object for each function, with a fact for each label
    Json,
    /// A graph for Graphviz
    Dot,
    /// A picture
    Svg,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum GraphStage {
    /// Pseudo-assembly, or a PA or SSA file as it is written
    Pa,
    /// SSA as it is built, before any pass
    Ssa,
    /// SSA after the passes
    Opt,
}

/// An analysis, and options that suit it.
pub(crate) struct Request<'a> {
    analysis: Analysis,
    options: &'a AnalysisOptions,
}

/// The code that a request is about.
pub(crate) struct Code {
    listing: Listing,
    /// The listing's SSA form, which only `constants` needs.
    ssa: Option<Program>,
    /// The PA that the listing was built from, which only `renaming` needs.
    pa: Option<Listing>,
    /// Whether the listing repeated labels, which could not then name its nodes.
    was_relabelled: bool,
}

impl<'a> Request<'a> {
    /// Refuses options that `analysis` cannot obey.
    pub(crate) fn new(analysis: Analysis, options: &'a AnalysisOptions) -> Result<Self, Failure> {
        let is_drawn = matches!(options.format, Format::Dot | Format::Svg);
        let fault = match analysis {
            Analysis::Cfg | Analysis::Dom if is_drawn && options.iterations => {
                "`--iterations` needs `--format text` or `--format json`"
            }
            Analysis::Cfg | Analysis::Dom => return Ok(Self { analysis, options }),
            _ if is_drawn => "only `cfg` and `dom` are graphs; use `--format text` or `--format json`",
            Analysis::Constants | Analysis::Renaming if options.stage.is_some() => {
                "this analysis compares PA with SSA, so it takes no `--stage`"
            }
            _ => return Ok(Self { analysis, options }),
        };
        Err(Failure::usage(fault))
    }

    /// Takes the program as far as is needed.
    pub(crate) fn compile(&self, pipeline: &mut Pipeline<'_>) -> Result<Code, Rejected> {
        if self.analysis == Analysis::Renaming {
            let pa = pipeline.pa()?;
            let listing = Listing::of(&pipeline.construct(pa.clone())?);
            return Ok(Code { listing, ssa: None, pa: Some(pa), was_relabelled: false });
        }
        let needs_ssa = self.analysis == Analysis::Constants;
        let listing = match self.options.stage {
            _ if needs_ssa => pipeline.pa()?,
            None | Some(GraphStage::Pa) => pipeline.pa_for_analysis()?,
            Some(GraphStage::Ssa) => pipeline.listing(Stage::Ssa)?,
            Some(GraphStage::Opt) => pipeline.listing(Stage::Opt)?,
        };
        let ssa = needs_ssa.then(|| pipeline.construct(listing.clone())).transpose()?;
        let mut neighbours = listing.functions.values().flat_map(|function| function.lines.windows(2));
        let was_relabelled = neighbours.any(|pair| pair[0].label == pair[1].label);
        Ok(Code {
            listing: if was_relabelled { ssa::relabel(listing) } else { listing },
            ssa,
            pa: None,
            was_relabelled,
        })
    }

    /// Analyses each function of `code`, and writes what is found.
    pub(crate) fn show(&self, code: &Code, output: &mut Output, reporter: &Reporter) -> Result<(), Failure> {
        if code.was_relabelled {
            reporter.note("labels repeat in this program, so its lines are numbered afresh from 1");
        }
        if self.options.iterations
            && matches!(self.analysis, Analysis::Cfg | Analysis::Df | Analysis::Renaming)
        {
            reporter.note("this analysis takes one pass, so there are no iterations to show");
        }
        let listing = &code.listing;
        let view = |id| View::new(listing, id, self.options);
        match self.options.format {
            Format::Text => listing.functions.keys().enumerate().try_for_each(|(position, id)| {
                let view = view(id);
                if listing.functions.len() > 1 {
                    output.show(format_args!(
                        "{}{}\n",
                        if position > 0 { "\n" } else { "" },
                        view.title()
                    ))?;
                }
                self.sheet(code, &view)?.write_text(output)
            }),
            Format::Json => {
                let others = listing.functions.keys().filter(|&id| id != listing.main());
                for id in [listing.main()].into_iter().chain(others) {
                    let view = view(id);
                    let sheet = self.sheet(code, &view)?;
                    output.show(format_args!(
                        "{}\n  {}: ",
                        if id == listing.main() { "{" } else { "," },
                        view.key()
                    ))?;
                    sheet.write_json(output)?;
                }
                output.show("\n}\n")
            }
            Format::Dot => output.show(dot::graphs(self.analysis, listing.functions.keys().map(view))),
            Format::Svg => svg::show(self.analysis, listing.functions.keys().map(view), output, reporter),
        }
    }

    fn sheet<'v>(&self, code: &'v Code, view: &'v View<'_>) -> Result<Sheet<'v>, Failure> {
        Ok(match self.analysis {
            Analysis::Cfg => dominance::edges(view),
            Analysis::Dom => dominance::dominators(view)?,
            Analysis::Df => dominance::frontiers(view),
            Analysis::PhiSites => phi_sites::sheet(view),
            Analysis::Renaming => {
                renaming::sheet(view, code.pa.as_ref().expect("`compile` keeps PA for this"))
            }
            Analysis::Liveness => dataflow::liveness(view)?,
            Analysis::Available => dataflow::available(view)?,
            Analysis::Anticipable => dataflow::anticipable(view)?,
            Analysis::Reaching => dataflow::reaching(view)?,
            Analysis::Constants => {
                constants::sheet(view, code.ssa.as_ref().expect("`compile` builds SSA for this"))
            }
        })
    }
}

/// One function, with the means to name its nodes and variables.
struct View<'a> {
    id: FunctionId,
    name: Option<&'a str>,
    graph: FlowGraph<'a>,
    printer: Printer<'a>,
    nodes: Nodes,
    iterations: bool,
}

impl<'a> View<'a> {
    fn new(listing: &'a Listing, id: FunctionId, options: &AnalysisOptions) -> Self {
        let nodes = if options.nodes == Some(NodesOption::Instructions) {
            Nodes::Instructions
        } else {
            Nodes::Blocks
        };
        let (graph, printer) = (FlowGraph::new(&listing.functions[id], nodes), Printer::new(listing, id));
        Self { id, name: listing.function_name(id), graph, printer, nodes, iterations: options.iterations }
    }

    fn title(&self) -> String {
        self.name.map_or("main program".to_owned(), |name| format!("function {name}"))
    }

    /// Its key in JSON. The main program has `main`, so a function of that name gets one that no other can have.
    fn key(&self) -> Json {
        self.name.map_or("main", |name| if name == "main" { "func main" } else { name }).into()
    }

    /// A sheet with a row for each node.
    fn sheet(&self) -> Sheet<'_> {
        let labels = self.graph.nodes().iter().map(|&node| self.graph.label(node).to_string());
        match self.nodes {
            Nodes::Blocks => Sheet::new("block", labels),
            Nodes::Instructions => Sheet::new("label", labels).with(self.column("instruction", |node| {
                self.printer.statement(&self.graph.lines(node)[0].statement).to_string().into()
            })),
        }
    }

    /// A column of that sheet.
    fn column<'v>(&'v self, heading: impl Into<String>, cell: impl Fn(BlockId) -> Json + 'v) -> Column<'v> {
        Column::new(heading, move |row| cell(self.graph.nodes()[row]))
    }

    /// The label of `node`, or null if there is no such node or it has no line.
    fn label(&self, node: Option<BlockId>) -> Json {
        node.filter(|&node| self.graph.is_listed(node)).map(|node| self.graph.label(node).0).into()
    }

    /// The set of the labels of `nodes`.
    fn labels(&self, nodes: impl IntoIterator<Item = BlockId>) -> Json {
        let listed = nodes.into_iter().filter(|&node| self.graph.is_listed(node));
        sheet::set(listed.map(|node| self.graph.label(node).0))
    }
}
