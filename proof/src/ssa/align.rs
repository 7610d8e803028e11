//! Pairs the instructions of a submission with those of its task.
//!
//! Those that can run must be the same, in the same order, and jump to the same places. Names and
//! labels are not compared, and a `nop` counts for nothing.

use hashbrown::HashMap;

use super::Task;
use simp_compiler::{
    Diagnostic, Span,
    import::{Subject, Subjects},
    ir::{FunctionId, Line, ListedFunction, Listing, Operand, Operation, Printer, Statement, Variable},
};

/// A function of the submission and that of the task, whose instructions line up.
pub(crate) struct Pair<'a> {
    pub(crate) subject: &'a Subject<'a>,
    pub(super) task: &'a Task,
    pub(crate) original: &'a ListedFunction,
    /// It prints the task's lines and names.
    pub(crate) printer: Printer<'a>,
    /// For each line of the submission that can run and does something, the task's line.
    pub(crate) partners: Vec<Option<&'a Line>>,
}

/// The pair for each function of the submission. One that nothing calls may be left out: a call to it
/// would not have parsed.
pub(crate) fn functions<'a>(subjects: &'a Subjects<'a>, task: &'a Task) -> Result<Vec<Pair<'a>>, Diagnostic> {
    pairs(subjects, task, &task.listing).map_err(|mut error| {
        if let Some((munch, _)) =
            task.lowerings.iter().find(|(_, other)| pairs(subjects, task, other).is_ok())
        {
            error =
                error.help(format!("they do line up with `--munch {}`", format!("{munch:?}").to_lowercase()));
        } else if !task.lowerings.is_empty() {
            error = error
                .note(format!("`simpc --emit pa {}` shows the task, lowered as `--munch` says", task.name));
        }
        error.help(advice_to_test(subjects.values().next().expect("there is a main program"), task))
    })
}

fn pairs<'a>(
    subjects: &'a Subjects<'a>,
    task: &'a Task,
    code: &'a Listing,
) -> Result<Vec<Pair<'a>>, Diagnostic> {
    let by_name: HashMap<_, _> = code.functions.keys().map(|id| (code.function_name(id), id)).collect();
    let pairs = subjects.iter().map(|(id, subject)| {
        let name = subject.listing.function_name(id);
        let &original = by_name.get(&name).ok_or_else(|| {
            let remark = format!("the task has no function `{}`", name.unwrap_or_default());
            misaligned(subject.function.signature.span, remark)
        })?;
        Pair::new(subject, task, code, original)
    });
    pairs.collect()
}

/// What is left to try when the instructions are not the same.
pub(super) fn advice_to_test(subject: &Subject<'_>, task: &Task) -> String {
    format!("to test whether the two behave alike, run `simpc equiv {} {}`", subject.source.name(), task.name)
}

impl<'a> Pair<'a> {
    fn new(
        subject: &'a Subject<'a>,
        task: &'a Task,
        code: &'a Listing,
        id: FunctionId,
    ) -> Result<Self, Diagnostic> {
        let (original, partners) = (&code.functions[id], vec![None; subject.function.lines.len()]);
        let mut pair = Self { subject, task, original, printer: Printer::new(code, id), partners };
        pair.check_parameters()?;

        let reachable = original.reachable();
        let mine = working_lines(subject.function, |position| subject.reachable[position]);
        let theirs = working_lines(original, |position| reachable[position]);
        if let Err(different) = pair.compare_instructions(&mine, &theirs) {
            // A wrong jump can cut lines off. The jump is then the fault, and not the gap that it leaves.
            let all = working_lines(subject.function, |_| true);
            let fitting = [theirs, working_lines(original, |_| true)]
                .into_iter()
                .find(|theirs| pair.compare_instructions(&all, theirs).is_ok());
            return Err(fitting
                .and_then(|theirs| pair.compare_jumps(&all, &theirs).err())
                .unwrap_or(different));
        }
        pair.compare_jumps(&mine, &theirs)?;
        pair.check_padding(mine.len())?;
        pair.check_result_register()?;
        mine.iter()
            .zip(theirs)
            .for_each(|(&mine, theirs)| pair.partners[mine] = Some(&original.lines[theirs]));
        Ok(pair)
    }

    /// The task's `line`, as it is written.
    pub(crate) fn quoted(&self, line: &Line) -> String {
        format!("`{}: {}`", self.printer.label(line.label), self.printer.statement(&line.statement))
    }

    fn check_parameters(&self) -> Result<(), Diagnostic> {
        let (mine, wanted) = (&self.subject.function.signature, self.original.signature.parameters.len());
        if mine.parameters.len() == wanted {
            return Ok(());
        }
        Err(misaligned(
            mine.span,
            format!("the task's function has {wanted}, and this has {}", mine.parameters.len()),
        )
        .note("the number of parameters differs"))
    }

    fn compare_instructions(&self, mine: &[usize], theirs: &[usize]) -> Result<(), Diagnostic> {
        let lines = &self.subject.function.lines;
        for index in 0..mine.len().max(theirs.len()) {
            let line = &lines[mine[index.min(mine.len() - 1)]];
            let remark = match theirs.get(index).map(|&position| &self.original.lines[position]) {
                None => "the task has ended by here".to_owned(),
                Some(next) if index >= mine.len() => format!("the task goes on with {}", self.quoted(next)),
                Some(partner) if self.are_alike(line, partner) => continue,
                Some(partner) => format!("the task has {} here", self.quoted(partner)),
            };
            return Err(misaligned(line.origin.span, remark));
        }
        Ok(())
    }

    fn compare_jumps(&self, mine: &[usize], theirs: &[usize]) -> Result<(), Diagnostic> {
        let function = self.subject.function;
        for (&position, &partner) in mine.iter().zip(theirs) {
            let (line, partner) = (&function.lines[position], &self.original.lines[partner]);
            let wanted = landing(self.original, theirs, partner);
            if let Some(index) = wanted.filter(|_| landing(function, mine, line) != wanted) {
                let error =
                    misaligned(line.origin.span, format!("the task has {} here", self.quoted(partner)));
                return Err(
                    error.at(function.lines[mine[index]].origin.span, "which jumps to this instruction")
                );
            }
        }
        Ok(())
    }

    /// The work of a proof grows with the number of lines, which is thus bounded by the task.
    fn check_padding(&self, instructions: usize) -> Result<(), Diagnostic> {
        let most = 4 * self.original.lines.len() + instructions + 100;
        match self.subject.reachable_lines().nth(most) {
            Some((_, line)) => Err(misaligned(line.origin.span, "far too many lines up to here do nothing")),
            None => Ok(()),
        }
    }

    fn check_result_register(&self) -> Result<(), Diagnostic> {
        let is_result = |variable| self.subject.function.variables.is_result(variable);
        let mut phis = self.subject.reachable_lines().flat_map(|(_, line)| &line.phis);
        let faulty = phis.find(|phi| {
            is_result(phi.destination)
                || phi.operands.iter().any(|(_, read)| read.variable().is_some_and(is_result))
        });
        faulty
            .map_or(Ok(()), |phi| Err(misaligned(phi.origin.span, "`rret` is not renamed, so it has no φs")))
    }

    fn are_alike(&self, mine: &Line, theirs: &Line) -> bool {
        let outlined = Outline::of(mine, self.subject.function, self.subject.listing);
        outlined == Outline::of(theirs, self.original, self.printer.listing())
    }
}

fn misaligned(span: Span, remark: impl Into<String>) -> Diagnostic {
    Diagnostic::error("the instructions do not line up with the task's").at(span, remark)
}

/// The positions of the lines that do something, among those that are `included`. The last line does.
fn working_lines(function: &ListedFunction, included: impl Fn(usize) -> bool) -> Vec<usize> {
    let works =
        |position: usize| !matches!(function.lines[position].statement, Statement::Nop | Statement::Empty);
    (0..function.lines.len()).filter(|&position| included(position) && works(position)).collect()
}

/// If `line` jumps, the index in `working` of the first instruction that it leads to.
fn landing(function: &ListedFunction, working: &[usize], line: &Line) -> Option<usize> {
    let target = function.position(line.statement.target()?)?;
    Some(working.partition_point(|&position| position < target))
}

/// An instruction without what is the student's choice.
#[derive(PartialEq)]
struct Outline<'a> {
    statement: Statement,
    callee: Option<&'a str>,
}

impl<'a> Outline<'a> {
    fn of(line: &Line, function: &ListedFunction, listing: &'a Listing) -> Self {
        // All that is left of a name is whether it is `rret`.
        let blank = |variable| Variable::from_u32(function.variables.is_result(variable).into());
        let (mut statement, mut name) = (line.statement.clone(), None);
        for operand in statement.operands_mut() {
            *operand = operand.variable().map_or(*operand, |variable| Operand::Variable(blank(variable)));
        }
        statement.target_mut().into_iter().for_each(|target| *target = Default::default());
        if let Statement::Instruction { destination, operation } = &mut statement {
            *destination = destination.map(blank);
            if let Operation::Call { callee, .. } = operation {
                name = listing.function_name(std::mem::replace(callee, FunctionId::from_u32(0)));
            }
        }
        Self { statement, callee: name }
    }
}
