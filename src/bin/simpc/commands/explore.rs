//! `simpc explore`: one offline page with every stage.

use std::mem::ManuallyDrop;

use serde_json::{Value as Json, json};
use simp_compiler::{Diagnostic, ir::Program, pipeline::Step};

use super::compare::{self, Build, Row};
use crate::{
    cli::{
        CompileOptions, Failure, InputArgument, LimitOptions, OutputOption, PhiOption, ProgramArgument,
        Reporter, SourceFile, quantity,
    },
    explorer::{self, PassRun, Recorder, Stages},
};

const EXAMPLES: &str = "\
Examples:
  simpc explore sum.simp 5 -o sum.html
  simpc explore sum.simp 5 -o sum.html --passes sccp,dce --ssa pruned";

/// The largest program that gets a page, in φs and instructions of SSA and in bytes of text.
const MOST_INSTRUCTIONS: usize = 30_000;
const MOST_BYTES: usize = 2 << 20;

/// Where the runs that are counted stop without `--max-steps`, so that an endless program gets its page.
const COUNTED_STEPS: u64 = 50_000_000;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("max_steps", |steps| steps.help("Stop each run after this many steps [default: 50M]")))]
pub(crate) struct Arguments {
    #[command(flatten)]
    program: ProgramArgument,
    #[command(flatten)]
    input: InputArgument,
    /// Record this many steps of the small-step machine, at most 100000
    #[arg(long, value_name = "COUNT", value_parser = recorded_steps, default_value = "5000")]
    trace_steps: u64,
    /// How that machine reads φs
    #[arg(long, value_name = "READING", default_value = "parallel")]
    phi: PhiOption,
    #[command(flatten)]
    output: OutputOption,
    #[command(flatten)]
    compile: CompileOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let file = arguments.program.read(&arguments.compile, reporter)?;
    let (stages, reads_input) = compile(&file, &arguments.compile, reporter)?;
    let mut output = arguments.output.open(&[&file])?;
    if output.is_terminal() {
        return Err(Failure::usage("the page is for a browser: name a file for it, as in `-o page.html`"));
    }
    let (input, limits) = (arguments.input.value(reads_input, reporter), arguments.limits.limits());

    let quietly = CompileOptions { print_passes: false, time_passes: false, ..arguments.compile };
    let counted = limits.with_max_steps(limits.max_steps.unwrap_or(COUNTED_STEPS));
    let builds = Build::at_every_level(&file, &quietly, &reporter.without_warnings())?;
    let rows: Vec<_> = builds.into_iter().map(|build| build.measure(input, &counted)).collect();

    let recorder = Recorder { input, limits, phis: arguments.phi.into(), most_steps: arguments.trace_steps };
    output.show(explorer::page(file.source(), &stages, &recorder, counts(&rows)))?;
    output.finish()?;
    // The page is the result, and it shows how the run ends, so this is no failure.
    if let Err(error) = &rows[0].outcome.result {
        reporter.note(&format!("the page shows a run that ends early: {error}"));
    }
    Ok(())
}

/// Every stage, and whether the program reads `input`.
fn compile(
    file: &SourceFile,
    options: &CompileOptions,
    reporter: &Reporter,
) -> Result<(Stages, bool), Failure> {
    let mut passes = Vec::new();
    let mut observer = |step: &Step<'_>| passes.extend(PassRun::of(step));
    let compiled = file.compile_observed("`explore`", options, reporter, &mut observer, |pipeline| {
        let first = pipeline.pa()?;
        let ssa = pipeline.construct(first.clone())?;
        if size(&ssa) > MOST_INSTRUCTIONS || file.source().text().len() > MOST_BYTES {
            return Ok(None);
        }
        let reads_input = ssa.reads_input();
        Ok(Some((Stages::compile(pipeline, file.language(), first, ssa)?, reads_input)))
    })?;
    let Some((mut stages, reads_input)) = ManuallyDrop::into_inner(compiled) else {
        let (name, mebibytes) = (file.name(), MOST_BYTES >> 20);
        let error = Diagnostic::error(format!("`{name}` is too large for a page"))
            .note(format!(
                "the limits are {MOST_INSTRUCTIONS} instructions of SSA and {mebibytes} MiB of text"
            ))
            .help("`--emit` and `--print-passes` show the stages of a program of any size");
        reporter.diagnostic(file.source(), &error);
        return Err(Failure::Rejected);
    };
    stages.passes = passes;
    Ok((stages, reads_input))
}

fn size(program: &Program) -> usize {
    let blocks = program.functions.values().flat_map(|function| function.laid_out());
    blocks.map(|(_, block)| block.phis.len() + block.instructions.len() + 1).sum()
}

/// The table of `simpc compare` without its times, so that the same command gives the same page.
fn counts(rows: &[Row]) -> Json {
    let levels = rows.iter().map(|row @ Row { build, outcome, .. }| {
        json!({
            "name": build.name,
            "ssaSize": build.ssa_size,
            "phis": build.phis,
            "bytecodeSize": build.bytecode_size(),
            "executed": outcome.steps,
            "isCut": row.hit_a_limit(),
        })
    });
    json!({ "levels": levels.collect::<Json>(), "verdict": compare::verdict(rows) })
}

fn recorded_steps(text: &str) -> Result<u64, String> {
    const MOST: u64 = 100_000;
    Some(quantity::count(text)?)
        .filter(|&steps| steps <= MOST)
        .ok_or(format!("a page holds at most {MOST} steps"))
}
