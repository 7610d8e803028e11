//! A faulty use in a tutor's words: what is wrong with it, and what should be there.

use hashbrown::HashMap;

use super::{
    align::advice_to_test,
    flow::{Block, WAY_IN},
    reach::{Fault, Use},
    versions::{Definition, Version, Versions},
};
use simp_compiler::{
    Diagnostic, Span,
    ir::{LabelName, Operand},
};

/// How many faults of a function are put into words.
const MOST_EXPLAINED: usize = 40;

/// The errors for `faults`. The uses that lack the same φ share one.
pub(super) fn errors(versions: &Versions<'_>, mut faults: Vec<(Use, Fault)>) -> Vec<Diagnostic> {
    faults.sort_by_key(|(used, _)| used.span);
    let (mut errors, mut lacking) = (Vec::<Diagnostic>::new(), HashMap::new());
    for (used, fault) in faults.into_iter().take(MOST_EXPLAINED) {
        let tutor = Tutor { versions, used, name: &versions.pair.printer.names()[used.variable] };
        let remedy = tutor.remedy();
        if matches!(remedy, Remedy::Read(version) if versions.definitions[version] == Definition::Repeated) {
            // The slip is the second assignment, which has its own error.
            continue;
        }
        if let (Remedy::AddPhi(block), Fault::Overtaken { .. }) = (remedy, &fault)
            && let Err(earlier) = lacking.try_insert((used.variable, block), errors.len())
        {
            let first = &mut errors[*earlier.entry.get()];
            *first = first.clone().at(tutor.place(), "this use needs that φ too");
            continue;
        }
        errors.push(match fault {
            Fault::Foreign => tutor.foreign(remedy),
            Fault::Overtaken { assignment, path } => tutor.overtaken(assignment, &path, remedy),
        });
    }
    errors
}

/// What a use should read.
#[derive(Clone, Copy)]
enum Remedy {
    Read(Version),
    /// A φ that this block lacks.
    AddPhi(Block),
    /// Nothing, since the variable has no value.
    Undefined,
}

struct Tutor<'a> {
    versions: &'a Versions<'a>,
    used: Use,
    /// The name of the variable in the task.
    name: &'a str,
}

impl Tutor<'_> {
    /// The nearest assignment or φ above the use in the dominator tree, or the nearest place that lacks one.
    fn remedy(&self) -> Remedy {
        let (Versions { flow, pair, merged, .. }, Use { variable, point, .. }) = (self.versions, self.used);
        let function = pair.subject.function;
        let mut sites = flow.iterated_frontier(self.versions.assigning_blocks(variable));
        sites.sort_unstable();
        let nearest = flow.dominators(point.block).find_map(|block| {
            let point = if block == point.block { point } else { flow.end_of(block) };
            let assigned = self
                .versions
                .last_assignment(variable, point)
                .and_then(|at| function.lines[at].statement.destination());
            let version = assigned.or_else(|| merged.get(&(variable, block)).copied());
            version
                .map(Remedy::Read)
                .or_else(|| sites.binary_search(&block).is_ok().then_some(Remedy::AddPhi(block)))
        });
        let parameter = pair.original.signature.parameters.iter().position(|&each| each == variable);
        let first_value = parameter.map(|index| Remedy::Read(function.signature.parameters[index]));
        nearest.or(first_value).unwrap_or(Remedy::Undefined)
    }

    fn foreign(&self, remedy: Remedy) -> Diagnostic {
        let (Versions { pair, variables, definitions, .. }, name) = (self.versions, self.name);
        let read = self.operand();
        let what =
            match self.used.operand.variable().map(|version| (variables[version], definitions[version])) {
                None => format!("`{read}` is a number"),
                Some((Some(other), _)) => {
                    format!("`{read}` is a version of `{}`", &pair.printer.names()[other])
                }
                Some((None, Definition::Nowhere)) => format!("`{read}` is never assigned"),
                Some((None, _)) => format!("`{read}` merges no versions"),
            };
        let wanted = match self.used.phi {
            Some(_) => format!(
                "this φ needs the version of `{name}` that comes from {}",
                self.last_label(self.used.point.block)
            ),
            None => format!("the task reads `{name}` here"),
        };
        let error = self.error(format!("{what}, but {wanted}."), remedy, None);
        // An instruction that reads another variable may be right in its own way, as `b + a` is for `a + b`.
        let is_other_instruction = self.used.phi.is_none()
            && self.used.operand.variable().is_some_and(|version| variables[version].is_some());
        match pair.partners.get(self.used.point.end).copied().flatten().filter(|_| is_other_instruction) {
            Some(partner) => error
                .note(format!("the task has {}", pair.quoted(partner)))
                .help(advice_to_test(pair.subject, pair.task)),
            None => error,
        }
    }

    fn overtaken(&self, assignment: Option<usize>, path: &[Block], remedy: Remedy) -> Diagnostic {
        let (Versions { definitions, .. }, name) = (self.versions, self.name);
        let join = match remedy {
            Remedy::AddPhi(block) => Some(block),
            Remedy::Read(version) if let Definition::Phi(block) = definitions[version] => Some(block),
            _ => None,
        };
        let edge = path.windows(2).rfind(|edge| Some(edge[1]) == join).map(|edge| edge[0]);
        let from = edge.or(self.used.phi.map(|_| self.used.point.block));
        let coming = from.map(|from| format!("coming from {}, ", self.last_label(from))).unwrap_or_default();
        let history = match assignment {
            Some(position) => format!("was last assigned at {}", self.label(position)),
            None => "has not been assigned yet".to_owned(),
        };
        let verdict = if self.was_assigned_before() { "is stale" } else { "is the wrong version" };
        let finding = format!("`{}` {verdict} here: {coming}`{name}` {history}.", self.operand());
        let error = self.error(finding, remedy, assignment);
        match assignment {
            Some(position) if self.span(position) != self.used.span => {
                error.at(self.span(position), format!("`{name}` is assigned here"))
            }
            _ => error,
        }
    }

    /// `finding`, and then the `remedy`. The `assignment` is the one that overtook the use, if any did.
    fn error(&self, finding: String, remedy: Remedy, assignment: Option<usize>) -> Diagnostic {
        let (Versions { flow, pair, definitions, .. }, name) = (self.versions, self.name);
        let (advice, remark) = match remedy {
            Remedy::Undefined => (format!("`{name}` has no value yet."), "write `undef`".to_owned()),
            Remedy::AddPhi(block) => {
                let at = self.label(flow.lines[block].start);
                let reason = self.frontier_with(block, assignment);
                (
                    format!("`{name}` needs a φ at {at}, which is in the {reason}."),
                    format!("this should read the φ at {at}"),
                )
            }
            Remedy::Read(version) => {
                let right = pair.subject.name(version);
                let origin = match definitions[version] {
                    Definition::Phi(block) => {
                        format!(", from the φ at {}", self.label(flow.lines[block].start))
                    }
                    _ => String::new(),
                };
                (format!("The version that reaches here is `{right}`{origin}."), format!("write `{right}`"))
            }
        };
        Diagnostic::error(format!("{finding} {advice}")).at(self.place(), remark)
    }

    /// The frontier that has `join`: that of the `suspect` if it does, or else of another assignment.
    fn frontier_with(&self, join: Block, suspect: Option<usize>) -> String {
        let Versions { flow, assignments, .. } = self.versions;
        let mut candidates = suspect.iter().chain(&assignments[self.used.variable]);
        match candidates.find(|&&position| flow.frontiers[flow.block(position)].contains(&join)) {
            Some(&position) => format!("dominance frontier of {}", self.label(position)),
            None => "iterated dominance frontier of its assignments".to_owned(),
        }
    }

    /// Whether the operand's own assignment lies on every path to the use.
    fn was_assigned_before(&self) -> bool {
        let (Versions { flow, definitions, .. }, point) = (self.versions, self.used.point);
        let home = match self.used.operand.variable().map(|version| definitions[version]) {
            Some(Definition::Instruction(position)) if flow.block(position) == point.block => {
                return position < point.end;
            }
            Some(Definition::Instruction(position)) => flow.block(position),
            Some(Definition::Phi(block)) => block,
            _ => WAY_IN,
        };
        flow.dominators(point.block).any(|block| block == home)
    }

    fn place(&self) -> Span {
        let (Versions { flow, pair, .. }, Use { span, point, phi, operand, .. }) = (self.versions, self.used);
        let function = pair.subject.function;
        let from =
            flow.lines[point.block].clone().last().map_or(function.begin, |last| function.lines[last].label);
        pair.subject.place(span, operand, phi.map(|_| from))
    }

    fn operand(&self) -> String {
        match self.used.operand {
            Operand::Variable(version) => self.versions.pair.subject.name(version).to_owned(),
            Operand::Constant(number) => number.to_string(),
        }
    }

    fn span(&self, position: usize) -> Span {
        self.versions.pair.subject.function.lines[position].origin.span
    }

    fn label(&self, position: usize) -> LabelName {
        let subject = self.versions.pair.subject;
        subject.label(subject.function.lines[position].label)
    }

    fn last_label(&self, block: Block) -> LabelName {
        let subject = self.versions.pair.subject;
        let last = self.versions.flow.lines[block].clone().last();
        last.map_or(subject.label(subject.function.begin), |position| self.label(position))
    }
}
