//! The stages in order: the map of the compiler.
//!
//! ```text
//! SIMP ──parse──▶ ast ──check──▶ types ──lower──▶ pa ──construct──▶ ssa ──optimize──▶ opt
//!                                PA or SSA ──parse──┘                                  │
//!                                   bytecode ◀──generate── relocated ◀──relocate───────┘
//!                                       wasm ◀──generate───┘   └──relabel──▶ relabelled
//! ```
//!
//! A method named after a stage starts from the text and gives that stage. A method named after an
//! arrow takes one stage to the next, for callers that look at several. Each consumes the stage before
//! it, so nothing is copied on the way to bytecode.

use std::{fmt, time::Duration};

use crate::{
    Diagnostic, Diagnostics, Severity, Source,
    bytecode::Verified,
    check::{self, Types},
    codegen,
    import::{self, Dialect},
    ir::{Listing, Program},
    lower::{self, Munch},
    opt::{self, Level, Pass, Record, Report},
    ssa::{self, Flavour, Relocated},
    syntax::{self, ast},
    wasm::{self, ExportName, Interface},
};

/// The language of a source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// The source language.
    #[default]
    Simp,
    /// Pseudo-assembly without φs, which is converted to SSA.
    Pa,
    /// Pseudo-assembly in SSA form, which is verified and used as it stands.
    Ssa,
    /// A bare graph, `A -> B, C`. It has no code, so it can only be analysed.
    Graph,
}

/// A stage that is a listing, and so can run on the small-step machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The PA that SIMP is lowered to, or the text of PA or SSA with the labels that it was written with.
    Pa,
    /// SSA as it is built, before any pass.
    Ssa,
    /// SSA after the passes.
    Opt,
    /// Plain PA again, out of SSA.
    Relabelled,
}

/// The choices that the stages offer.
#[derive(Clone, Debug)]
pub struct Options {
    /// The rules of lowering.
    pub munch: Munch,
    /// Where φs go.
    pub flavour: Flavour,
    /// The passes to run, in order.
    pub passes: Vec<&'static Pass>,
    /// Whether the verifier runs after each pass. In a debug build it always does.
    pub verify: bool,
}

/// The program is rejected, and the diagnostics say why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rejected;

/// A source tree without errors, and its types.
pub struct Typed {
    /// The tree.
    pub ast: ast::Program,
    /// Its types.
    pub types: Types,
}

/// A stage or pass that has just run, as an observer sees it.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    /// Its name.
    pub name: &'static str,
    /// How long it took by the [clock](Pipeline::timed_by).
    pub time: Duration,
    /// The SSA that it left, if it is a pass and changed something.
    pub changed: Option<&'a Program>,
    /// What that pass was given and what it says of its changes, if the passes are [recorded](Pipeline::recorded).
    pub record: Option<Record<'a>>,
}

/// One compilation of one source.
pub struct Pipeline<'a> {
    source: &'a Source,
    language: Language,
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
    observer: Option<&'a mut dyn FnMut(Step<'_>)>,
    is_recorded: bool,
    clock: fn() -> Duration,
    elapsed: Duration,
}

/// From the text to each stage.
impl Pipeline<'_> {
    /// The tokens of SIMP, as text.
    pub fn tokens(&mut self) -> Result<String, Rejected> {
        let tokens = syntax::show_tokens(self.source, self.diagnostics);
        self.unless_rejected(tokens)
    }

    /// The source tree of SIMP.
    pub fn ast(&mut self) -> Result<ast::Program, Rejected> {
        let ast = self.parse();
        self.unless_rejected(ast)
    }

    /// The source tree of SIMP with its types.
    pub fn typed(&mut self) -> Result<Typed, Rejected> {
        self.typed_with(Severity::Error)
    }

    fn typed_with(&mut self, unassigned_use: Severity) -> Result<Typed, Rejected> {
        // What did parse is checked even after a syntax error, so that one run finds more faults.
        let ast = self.parse();
        let types = self.timed("check", |diagnostics| check::check_with(&ast, unassigned_use, diagnostics));
        self.unless_rejected(Typed { ast, types })
    }

    /// SIMP lowered to PA, or PA or SSA as it is written. Of those, only the syntax has been checked.
    pub fn pa(&mut self) -> Result<Listing, Rejected> {
        let source = self.source;
        match self.language.dialect() {
            None if self.language == Language::Graph => {
                let error =
                    Diagnostic::error(format!("`{}` is a bare graph, and has no code", source.name()));
                self.diagnostics.report(error.help("`--emit cfg`, `dom`, `df` and `loops` show a graph"));
                Err(Rejected)
            }
            None => self.typed().map(|typed| self.lower(&typed)),
            Some(dialect) => {
                self.timed("parse", |diagnostics| import::parse(source, dialect, diagnostics)).ok_or(Rejected)
            }
        }
    }

    /// Code to look at and not to run: any PA, SSA or graph that parses, and SIMP even if it may use a
    /// variable unassigned. Its faults are only warnings. Those of PA and SSA are also marked in the listing.
    pub fn pa_for_analysis(&mut self) -> Result<Listing, Rejected> {
        let source = self.source;
        let listing = match self.language {
            Language::Simp => self.typed_with(Severity::Warning).map(|typed| self.lower(&typed))?,
            Language::Graph => {
                self.timed("parse", |diagnostics| import::parse_graph(source, diagnostics)).ok_or(Rejected)?
            }
            Language::Pa | Language::Ssa => self.pa()?,
        };
        let faults = self
            .language
            .dialect()
            .map(|dialect| import::faults(&listing, dialect, source, self.diagnostics));
        Ok(Listing { faults: faults.unwrap_or_default(), ..listing })
    }

    /// SSA as it is built. No later stage finds fault with a program.
    pub fn ssa(&mut self) -> Result<Program, Rejected> {
        let pa = self.pa()?;
        self.construct(pa)
    }

    /// What a back end starts from. That is SSA, but for the functions of SIMP that would need φs out of all
    /// proportion to their size. Maximal SSA is meant to have that many.
    pub fn ssa_within_budget(&mut self) -> Result<Program, Rejected> {
        let flavour = self.options.flavour;
        if self.language != Language::Simp || flavour == Flavour::Maximal {
            return self.ssa();
        }
        let pa = self.pa()?;
        Ok(self.timed("into-ssa", |_| {
            let mut program = Program::from_listing(pa);
            ssa::construct_within_budget(&mut program, flavour);
            program
        }))
    }

    /// SSA after the passes.
    pub fn opt(&mut self) -> Result<Program, Rejected> {
        let ssa = self.ssa()?;
        self.optimize(ssa)
    }

    /// The code with its φs turned into copies, and labels repeated.
    pub fn relocated(&mut self) -> Result<Listing, Rejected> {
        let opt = self.opt()?;
        Ok(self.relocate(opt).listing())
    }

    /// Plain PA again.
    pub fn relabelled(&mut self) -> Result<Listing, Rejected> {
        self.relocated().map(ssa::relabel)
    }

    /// What the VM runs.
    pub fn bytecode(&mut self) -> Result<Verified, Rejected> {
        let ssa = self.ssa_within_budget()?;
        let opt = self.optimize(ssa)?;
        self.generate(opt)
    }

    /// A WebAssembly module that exports the main program as `export`.
    pub fn wasm(&mut self, export: ExportName) -> Result<wasm::Module, Rejected> {
        let ssa = self.ssa_within_budget()?;
        let interface = Interface::new(&ssa, export);
        let opt = self.optimize(ssa)?;
        self.generate_wasm(opt, &interface)
    }

    /// The listing of `stage`, once the program has passed every check.
    pub fn listing(&mut self, stage: Stage) -> Result<Listing, Rejected> {
        match stage {
            Stage::Pa => {
                let pa = self.pa()?;
                self.language.dialect().map(|dialect| self.import(&pa, dialect)).transpose()?;
                Ok(pa)
            }
            Stage::Ssa if self.language == Language::Simp => Ok(Listing::of(&self.ssa()?)),
            Stage::Ssa => {
                let pa = self.pa()?;
                let ssa = self.construct(pa.clone())?;
                Ok(self.list_ssa(&pa, &ssa))
            }
            Stage::Opt => Ok(Listing::of(&self.opt()?)),
            Stage::Relabelled => self.relabelled(),
        }
    }

    /// Finds every error and warning, and does no more.
    pub fn check(&mut self) -> Result<(), Rejected> {
        match self.language {
            Language::Simp => self.typed().map(drop),
            Language::Pa | Language::Ssa => self.ssa().map(drop),
            Language::Graph => self.pa_for_analysis().map(drop),
        }
    }
}

/// From one stage to the next.
impl Pipeline<'_> {
    fn parse(&mut self) -> ast::Program {
        let source = self.source;
        self.timed("parse", |diagnostics| syntax::parse(source, diagnostics))
    }

    /// Maximal munch.
    pub fn lower(&mut self, typed: &Typed) -> Listing {
        let munch = self.options.munch;
        self.timed("lower", |_| lower::lower(&typed.ast, &typed.types, munch))
    }

    /// Into SSA form.
    pub fn construct(&mut self, pa: Listing) -> Result<Program, Rejected> {
        if let Some(dialect) = self.language.dialect() {
            return self.import(&pa, dialect);
        }
        let flavour = self.options.flavour;
        Ok(self.timed("into-ssa", |_| {
            let mut program = Program::from_listing(pa);
            let unassigned = ssa::construct(&mut program, flavour);
            debug_assert!(unassigned.is_empty(), "SIMP's checks leave no use unassigned");
            program
        }))
    }

    /// The listing of `ssa`, which was just constructed from `pa`. A written text keeps its labels.
    pub fn list_ssa(&self, pa: &Listing, ssa: &Program) -> Listing {
        match self.language.dialect() {
            None => Listing::of(ssa),
            Some(Dialect::Pa) => ssa::list_constructed(pa, ssa),
            Some(Dialect::Ssa) => ssa::list_adopted(pa.clone()),
        }
    }

    /// Into SSA form from text that was written by hand, whose flow has not been checked yet.
    fn import(&mut self, written: &Listing, dialect: Dialect) -> Result<Program, Rejected> {
        let (source, flavour) = (self.source, self.options.flavour);
        self.timed("into-ssa", |diagnostics| import::to_ssa(written, dialect, flavour, source, diagnostics))
            .ok_or(Rejected)
    }

    /// The passes. It fails only if one of them has a bug that the verifier catches.
    pub fn optimize(&mut self, mut ssa: Program) -> Result<Program, Rejected> {
        self.verify("into-ssa", &ssa)?;
        let mut start = (self.clock)();
        let run = if self.is_recorded { opt::run_recorded } else { opt::run };
        run(
            &mut ssa,
            &self.options.passes,
            |Report { name, changed, record }: Report, program: &Program| {
                let time = (self.clock)() - start;
                // Code that is not valid can be printed, but neither explained nor proved.
                let verified = self.verify(name, program);
                let record = record.filter(|_| verified.is_ok());
                self.tell(Step { name, time, changed: changed.then_some(program), record });
                start = (self.clock)();
                verified
            },
        )?;
        Ok(ssa)
    }

    /// Out of SSA form.
    pub fn relocate(&mut self, ssa: Program) -> Relocated {
        self.timed("out-of-ssa", |_| ssa::relocate(ssa))
    }

    /// Out of SSA form and into registers. It fails only on a bug that the bytecode's verifier catches.
    pub fn generate(&mut self, ssa: Program) -> Result<Verified, Rejected> {
        let (relocated, source) = (self.relocate(ssa), self.source);
        let module = self.timed("codegen", |_| codegen::generate(&relocated.program, source));
        self.timed("verify-bytecode", |_| module.verify())
            .map_err(|fault| self.internal_error("codegen", fault))
    }

    /// Out of SSA form and into WebAssembly. It fails only if the program is too large for any engine.
    pub fn generate_wasm(&mut self, ssa: Program, interface: &Interface) -> Result<wasm::Module, Rejected> {
        let (relocated, source) = (self.relocate(ssa), self.source);
        let module = self.timed("wasm", |_| wasm::generate(relocated.program, source, interface));
        module.map_err(|too_large| {
            self.diagnostics.report(too_large);
            Rejected
        })
    }
}

impl<'a> Pipeline<'a> {
    /// The language of the text.
    pub fn language(&self) -> Language {
        self.language
    }

    /// A compilation of `source` that reports to `diagnostics`.
    pub fn new(
        source: &'a Source,
        language: Language,
        options: &'a Options,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self {
            source,
            language,
            options,
            diagnostics,
            observer: None,
            is_recorded: false,
            clock: Duration::default,
            elapsed: Duration::ZERO,
        }
    }

    /// This compilation, with `observer` told of each stage and pass.
    #[must_use]
    pub fn observed(self, observer: &'a mut dyn FnMut(Step<'_>)) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// This compilation, with the observer given a [`Record`] of each pass that changes the program, or not.
    #[must_use]
    pub fn recorded(self, is_recorded: bool) -> Self {
        Self { is_recorded, ..self }
    }

    /// This compilation, timed by `clock`. The compiler has no clock of its own, so without one no time passes.
    #[must_use]
    pub fn timed_by(self, clock: fn() -> Duration) -> Self {
        Self { clock, ..self }
    }

    /// The time spent in stages and passes so far.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// Runs a stage called `name`, which may be the caller's own.
    pub fn timed<T>(&mut self, name: &'static str, stage: impl FnOnce(&mut Diagnostics) -> T) -> T {
        let start = (self.clock)();
        let result = stage(self.diagnostics);
        self.tell(Step { name, time: (self.clock)() - start, changed: None, record: None });
        result
    }

    fn tell(&mut self, step: Step<'_>) {
        self.elapsed += step.time;
        if let Some(observer) = &mut self.observer {
            observer(step);
        }
    }

    fn unless_rejected<T>(&self, stage: T) -> Result<T, Rejected> {
        if self.diagnostics.has_errors() { Err(Rejected) } else { Ok(stage) }
    }

    fn verify(&mut self, after: &str, program: &Program) -> Result<(), Rejected> {
        if !self.options.verify && !cfg!(debug_assertions) {
            return Ok(());
        }
        ssa::verify(program).map_err(|violation| self.internal_error(after, violation))
    }

    fn internal_error(&mut self, culprit: &str, fault: impl fmt::Display) -> Rejected {
        let error = Diagnostic::error(format!("internal error: `{culprit}` left invalid code: {fault}"));
        self.diagnostics.report(error.note("this is a bug in simpc, not in the program"));
        Rejected
    }
}

impl Options {
    /// The default choices, with the passes of `level`.
    pub fn at(level: Level) -> Self {
        Self { munch: Munch::default(), flavour: Flavour::default(), passes: level.passes(), verify: false }
    }
}

impl Language {
    /// Every language of programs, which a bare graph is not.
    pub const ALL: &[Self] = &[Self::Simp, Self::Pa, Self::Ssa];

    fn dialect(self) -> Option<Dialect> {
        match self {
            Self::Simp | Self::Graph => None,
            Self::Pa => Some(Dialect::Pa),
            Self::Ssa => Some(Dialect::Ssa),
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Simp => "SIMP",
            Self::Pa => "PA",
            Self::Ssa => "SSA",
            Self::Graph => "a bare graph",
        })
    }
}
