//! `simpc equiv`: look for an input on which two programs differ.

mod behaviour;
mod inputs;

use std::{ops::RangeInclusive, path::PathBuf};

use simp_compiler::pipeline::Language;
use simp_runtime::Limit;

use self::behaviour::{Behaviour, Comparison};
use crate::cli::{
    CompileOptions, Failure, FileKind, LimitOptions, OutputOption, Reporter, SourceFile, flag_of,
    quantity::counted,
};

const EXAMPLES: &str = "\
Examples:
  simpc equiv sum.simp homework.pa
  simpc equiv before.ssa after.ssa --inputs -10..100,1000 --max-steps 100M";

const DEFAULT_MAX_STEPS: u64 = 1_000_000;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("max_steps", |steps| steps.help("Give up on a run after this many steps [default: 1M]")))]
pub(crate) struct Arguments {
    /// One program, in any of the languages or as bytecode
    #[arg(value_name = "A", value_hint = clap::ValueHint::FilePath)]
    first: PathBuf,
    /// The other
    #[arg(value_name = "B", value_hint = clap::ValueHint::FilePath)]
    second: PathBuf,
    /// Try exactly these inputs, such as -5..20,100 [default: small, extreme, and near the programs' constants]
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true, value_parser = inputs::range)]
    inputs: Vec<RangeInclusive<i64>>,
    #[command(flatten)]
    output: OutputOption,
    #[command(flatten)]
    compile: CompileOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    if [&arguments.first, &arguments.second].iter().all(|path| path.as_os_str() == "-") {
        return Err(Failure::usage("only one of the two programs can come from standard input"));
    }
    let has_ending = |path| FileKind::from_ending(path).is_some();
    let read = |path, other| {
        // If just one file does not say what it is, `--lang` is meant for that one.
        let lang = arguments.compile.lang.filter(|_| !has_ending(path) || has_ending(other));
        SourceFile::read(path, lang, reporter)
    };
    let files = [&read(&arguments.first, &arguments.second)?, &read(&arguments.second, &arguments.first)?];
    let mut output = arguments.output.open(&files)?;
    let [first, second] = files.map(|file| file.executable(&arguments.compile, reporter));
    let programs = [first?, second?];

    let mut limits = arguments.limits.limits();
    limits.max_steps.get_or_insert(DEFAULT_MAX_STEPS);
    // PA has no `bool`, and neither has bytecode that was built from it.
    let both_have_types = files.iter().all(|file| file.language() == Some(Language::Simp));
    let reads_input = programs.iter().any(|program| program.reads_input);
    let inputs = match arguments.inputs {
        chosen if !chosen.is_empty() => chosen,
        _ if reads_input => inputs::worth_trying(programs.each_ref().map(|program| program.bytecode)),
        _ => vec![0..=0],
    };

    let mut tally = Tally::default();
    for input in inputs.into_iter().flatten() {
        let [first, second] =
            programs.each_ref().map(|program| Behaviour::of(program.bytecode, input, &limits));
        tally.tried += 1;
        match Comparison::of([&first, &second], both_have_types) {
            Comparison::Same => {}
            Comparison::Inconclusive { limit, one_ended } => tally.inconclusive(input, limit, one_ended),
            Comparison::Different { common_lines, actions } => {
                let after = match common_lines {
                    0 => String::new(),
                    _ => format!(", after the same {} of output", counted(common_lines, "line")),
                };
                output.show(format_args!("The programs differ on input {input}{after}:\n"))?;
                for (file, action) in files.iter().zip(actions) {
                    output.show(format_args!("  {} {action}\n", file.name()))?;
                }
                output.show(format_args!("Tried {}.\n", counted(tally.tried, "input")))?;
                return output.finish_with(Failure::Disagreement);
            }
        }
    }
    output.show(tally.summary(reads_input, files.map(SourceFile::name)))?;
    if tally.inconclusive == tally.tried {
        output.finish_with(Failure::LimitReached)
    } else {
        output.finish()
    }
}

/// What became of the inputs so far.
#[derive(Default)]
struct Tally {
    tried: usize,
    inconclusive: usize,
    /// The limits that were hit.
    limits: Vec<Limit>,
    /// The first input on which only one program ended, and which of the two that was.
    first_one_sided: Option<(i64, usize)>,
}

impl Tally {
    fn inconclusive(&mut self, input: i64, limit: Option<Limit>, one_ended: Option<usize>) {
        self.inconclusive += 1;
        self.limits.extend(limit.filter(|limit| !self.limits.contains(limit)));
        self.first_one_sided = self.first_one_sided.or(one_ended.map(|program| (input, program)));
    }

    fn summary(&self, reads_input: bool, names: [&str; 2]) -> String {
        let Self { tried, inconclusive, .. } = *self;
        let verdict = if inconclusive == tried { "No run could be compared" } else { "No difference found" };
        let (inputs, agreed) = (counted(tried, "input"), tried - inconclusive);
        let mut lines =
            vec![format!("{verdict}. Tried {inputs}: {agreed} agreed, {inconclusive} inconclusive.")];
        lines.extend(
            self.limits
                .iter()
                .map(|&limit| format!("To decide more of them, raise `{}` ({limit}).", flag_of(limit))),
        );
        if let Some((input, ended)) = self.first_one_sided {
            let (ended, other) = (names[ended], names[1 - ended]);
            lines.push(format!("On input {input}, {ended} ended but {other} did not within the limits."));
        }
        if !reads_input {
            lines.push("Neither program reads `input`.".to_owned());
        }
        lines
            .push("Agreement on the inputs tried is no proof that the programs are equivalent.\n".to_owned());
        lines.join("\n")
    }
}
