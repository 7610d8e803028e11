//! `simpc explore`: one offline page with every stage.

use simpc::{Exploration, Language};

use crate::{
    arguments::{CompileOptions, InputArgument, LimitOptions, PhiOption, ProgramArgument, quantity},
    failure::Failure,
    files::OutputOption,
    messages::Reporter,
};

const EXAMPLES: &str = "\
Examples:
  simpc explore sum.simp 5 -o sum.html
  simpc explore sum.simp 5 -o sum.html --passes sccp,dce --ssa pruned";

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
    #[command(flatten)]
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
    let compiler = arguments.compile.compiler(&file, "`explore`", Language::ALL, reporter)?;
    let explorer = compiler.explore(file.source())?;
    let mut output = arguments.output.open(&[&file])?;
    if output.is_terminal() {
        return Err(Failure::usage("the page is for a browser: name a file for it, as in `-o page.html`"));
    }
    let mut exploration = Exploration::default();
    exploration.input = arguments.input.value(|| explorer.reads_input(), reporter);
    exploration.limits = arguments.limits.limits();
    exploration.phis = arguments.phi.reading;
    exploration.most_steps = arguments.trace_steps;

    let page = explorer.page(&exploration);
    output.show(page.html)?;
    output.finish()?;
    // The page is the result, and it shows how the run ends, so this is no failure.
    if let Some(error) = page.early_end {
        reporter.note(&format!("the page shows a run that ends early: {error}"));
    }
    Ok(())
}

fn recorded_steps(text: &str) -> Result<u64, String> {
    const MOST: u64 = 100_000;
    Some(quantity::count(text)?)
        .filter(|&steps| steps <= MOST)
        .ok_or(format!("a page holds at most {MOST} steps"))
}
