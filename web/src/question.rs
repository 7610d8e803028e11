//! What the page can ask. Choices have the names that the command line gives them.

use std::{error::Error, num::NonZeroUsize};

use serde::Deserialize;
use simpc::{Choice, Compiler, Exploration, Grader, Language, Pass, Request, Source, Stage, Trial, Work};

/// An error is shown as its text.
pub(crate) type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Each language, with the ending of its files and its name in a menu.
pub(crate) const LANGUAGES: [(Language, &str, &str); 4] = [
    (Language::Simp, "simp", "SIMP"),
    (Language::Pa, "pa", "PA"),
    (Language::Ssa, "ssa", "SSA"),
    (Language::Graph, "cfg", "Graph"),
];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Question {
    /// What is there to choose from?
    Menus,
    /// What text does this file hold?
    Decode { name: String, bytes: Vec<u8> },
    /// What is wrong with it?
    Check(Job),
    /// What does the explorer show of these stages, and of this run?
    Explore { job: Job, stages: Vec<String>, run: Option<String> },
    /// What does each level buy?
    Counts(Job),
    /// What does `simpc run` print?
    Run(Job),
    /// What does `simpc --emit` print?
    Emit { job: Job, subject: String, options: Option<AnalysisOptions> },
    /// What does `simpc grade` say?
    Grade { exercise: Exercise, answer: Job },
}

/// A task, and the kind of answer that it asks for.
#[derive(Clone, Deserialize, PartialEq)]
pub(crate) struct Exercise {
    task: Job,
    kind: Option<String>,
    registers: Option<NonZeroUsize>,
}

/// A text, and how it is compiled and run.
#[derive(Clone, Deserialize, PartialEq)]
pub(crate) struct Job {
    name: String,
    text: String,
    language: String,
    input: String,
    level: String,
    /// These replace the passes of the level.
    passes: Option<Vec<String>>,
    munch: String,
    flavour: String,
    phis: String,
}

#[derive(Deserialize)]
pub(crate) struct AnalysisOptions {
    nodes: String,
    format: String,
    stage: String,
    iterations: bool,
    compact: bool,
    registers: Option<NonZeroUsize>,
    function: Option<String>,
}

impl Exercise {
    pub(crate) fn grader(&self) -> Result<Grader> {
        let Self { task, kind, registers } = self;
        let grader =
            Grader::new(&task.compiler()?, Work::Text(&task.source(), task.language()?), &Trial::default())?;
        let Some(kind) = kind else { return Ok(grader) };
        Ok(grader.asking_for(named(kind)?, *registers)?)
    }
}

impl Job {
    pub(crate) fn source(&self) -> Source {
        Source::new(&self.name, &self.text)
    }

    pub(crate) fn language(&self) -> Result<Language> {
        let entry = LANGUAGES.iter().find(|(_, ending, _)| *ending == self.language);
        entry.map(|entry| entry.0).ok_or_else(|| unknown(&self.language))
    }

    pub(crate) fn compiler(&self) -> Result<Compiler> {
        let compiler = Compiler::new()
            .with_language(self.language()?)
            .with_optimization(named(&self.level)?)
            .with_munch(named(&self.munch)?)
            .with_flavour(named(&self.flavour)?);
        let Some(names) = &self.passes else { return Ok(compiler) };
        let passes = names.iter().map(|name| Pass::named(name).ok_or_else(|| unknown(name)));
        Ok(compiler.with_passes(passes.collect::<Result<Vec<_>>>()?))
    }

    pub(crate) fn exploration(&self) -> Result<Exploration> {
        let mut exploration = Exploration::default();
        exploration.input = self.input.parse()?;
        exploration.phis = named(&self.phis)?;
        Ok(exploration)
    }
}

impl AnalysisOptions {
    pub(crate) fn request(&self, analysis: &str) -> Result<Request> {
        let mut request = Request::new(named(analysis)?);
        request.nodes = named(&self.nodes)?;
        request.format = named(&self.format)?;
        request.iterations = self.iterations;
        request.compact = self.compact;
        request.registers = self.registers;
        request.function = self.function.clone();
        request.stage = match self.stage.as_str() {
            "ssa" => Some(Stage::Ssa),
            "opt" => Some(Stage::Opt),
            _ => None,
        };
        Ok(request)
    }
}

fn named<T: Choice>(name: &str) -> Result<T> {
    T::named(name).ok_or_else(|| unknown(name))
}

fn unknown(name: &str) -> Box<dyn Error> {
    format!("this version of simpc knows no `{name}`").into()
}
