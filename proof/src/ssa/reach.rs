//! The heart of the proof: every use reads the version that reaches it.
//!
//! ```text
//! for each use of a version v, where the task reads x
//!     v must be a version of x
//!     walk back from the use along every path: it must come to v before any other assignment to x
//! ```
//!
//! The operand of a φ for `x` is such a use, at the end of the line that it names.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::{
    flow::{Block, Point, WAY_IN},
    versions::{Definition, Version, Versions, reads},
};
use simp_compiler::{
    Span,
    ir::{Name, Operand, Variable},
};

/// How many faults of one version are looked for. Each costs a walk of its own.
const MOST_FAULTS: usize = 20;

/// A place where the submission must supply the value of a variable.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub(super) operand: Operand,
    pub(super) variable: Variable,
    pub(super) point: Point,
    /// The instruction or the φ that reads it.
    pub(super) span: Span,
    /// The version that the reader assigns, if it is a φ.
    pub(super) phi: Option<Version>,
}

pub(super) enum Fault {
    /// The operand is no version of the variable.
    Foreign,
    /// The variable gets its last value elsewhere on this path, which ends at the use. That is at the
    /// line at `assignment`, or else on the way in.
    Overtaken { assignment: Option<usize>, path: Vec<Block> },
}

/// The uses that do not read the version that reaches them.
pub(super) fn faults(versions: &Versions<'_>) -> Vec<(Use, Fault)> {
    let mut uses = uses(versions);
    uses.sort_by_key(|used| used.operand);
    let mut faults = Vec::new();
    for uses in uses.chunk_by(|one, next| one.operand == next.operand) {
        // The uses of a version share their walks, so each block is passed once for all of them.
        let mut passed = HashMap::new();
        let faulty = uses.iter().filter_map(|&used| Some((used, check(versions, used, &mut passed).err()?)));
        faults.extend(faulty.take(MOST_FAULTS));
    }
    faults
}

fn uses(versions: &Versions<'_>) -> Vec<Use> {
    let (pair, mut uses) = (versions.pair, Vec::new());
    for (position, line) in pair.subject.reachable_lines() {
        let (point, span) = (Point { block: versions.flow.block(position), end: position }, line.origin.span);
        let read = pair.partners[position].into_iter().flat_map(|partner| reads(line, partner));
        // `rret` stands in the same places in both, so it has the same value.
        let renamed = read.filter(|&(_, variable)| !pair.original.variables.is_result(variable));
        uses.extend(renamed.map(|(version, variable)| Use {
            operand: version.into(),
            variable,
            point,
            span,
            phi: None,
        }));
    }
    for (block, phi) in versions.phis() {
        // A φ that merges no versions at all is found out by whatever reads it.
        let Some(variable) = versions.variables[phi.destination] else { continue };
        uses.extend(versions.operands(block, phi).map(|(from, operand)| Use {
            operand,
            variable,
            point: versions.flow.end_of(from),
            span: phi.origin.span,
            phi: Some(phi.destination),
        }));
    }
    uses
}

fn check(versions: &Versions<'_>, used: Use, passed: &mut HashMap<Block, Block>) -> Result<(), Fault> {
    match used.operand.variable() {
        // The rules of SSA have rejected it.
        Some(version) if versions.definitions[version] == Definition::Repeated => Ok(()),
        Some(version) if versions.variables[version] == Some(used.variable) => {
            walk_back(versions, used, versions.definitions[version], passed).inspect_err(|_| passed.clear())
        }
        _ if is_excused(versions, used) => Ok(()),
        _ => Err(Fault::Foreign),
    }
}

/// A φ needs no version where its variable may have no value: the task never reads that. One that is dead
/// may also merge the task's temporaries, since a student is free to give them all one name.
fn is_excused(versions: &Versions<'_>, used: Use) -> bool {
    let Some(phi) = used.phi else { return false };
    let is_temporary = |variable| {
        matches!(versions.pair.original.variables.name(variable), Name::Temporary(_))
            || !versions.globals.contains(variable)
    };
    match used.operand.variable().and_then(|version| versions.variables[version]) {
        Some(other) => !versions.live.contains(phi) && is_temporary(other) && is_temporary(used.variable),
        None => {
            !versions.assigning_blocks(used.variable).contains(&used.point.block)
                && versions.entered_unassigned(used.variable).contains(used.point.block)
        }
    }
}

/// `passed` has the blocks whose ends have been walked from, each with the next block towards a use.
fn walk_back(
    versions: &Versions<'_>,
    used: Use,
    definition: Definition,
    passed: &mut HashMap<Block, Block>,
) -> Result<(), Fault> {
    let mut pending = VecDeque::from([(used.point, true)]);
    while let Some((point @ Point { block, .. }, is_start)) = pending.pop_front() {
        let assignment = versions.last_assignment(used.variable, point);
        match (assignment, definition) {
            (Some(last), Definition::Instruction(position)) if last == position => {}
            (None, Definition::Phi(home)) if home == block => {}
            (None, Definition::Parameter) if block == WAY_IN => {}
            (None, _) if block != WAY_IN => {
                for &from in &versions.flow.predecessors[block] {
                    if passed.try_insert(from, block).is_ok() {
                        pending.push_back((versions.flow.end_of(from), false));
                    }
                }
            }
            _ => {
                let mut path = vec![block];
                while !is_start && (path.len() == 1 || path[path.len() - 1] != used.point.block) {
                    path.push(passed[&path[path.len() - 1]]);
                }
                return Err(Fault::Overtaken { assignment, path });
            }
        }
    }
    Ok(())
}
