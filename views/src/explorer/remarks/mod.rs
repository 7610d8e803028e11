//! What a pass did to a function, and why, in sentences.
//!
//! No pass is asked. The rows before and after it are paired, and each difference is explained by what
//! the analyses know of the code before. In a sentence, `@7` stands for the label of row 7.

mod pairing;
mod version;

use std::{collections::HashSet, mem::discriminant};

use serde_json::{Value as Json, json};
use simp_compiler::ir::{Operation, Statement};

use self::{
    pairing::Pairing,
    version::{Read, Version},
};
use super::code::Code;

/// The most remarks on one pass and one function.
const MOST: usize = 100;

/// The passes that remove a value by putting one other in its place, or none.
const SIMPLIFYING: [&str; 7] = ["sccp", "copy-prop", "dce", "simplify-cfg", "gvn", "ranges", "hoist"];

/// Each remark is the position of a row of `before`, and a sentence on it.
pub(super) fn describe(pass: &str, before: &Code, after: &Code) -> Json {
    let Some((before, after)) = Version::new(before).zip(Version::new(after)) else { return json!([]) };
    let change = Change { pass, pairing: Pairing::new(&before, &after), before, after };
    // A sentence on a block or a loop fits each of its rows, and is said once.
    let mut said = HashSet::new();
    let remarks = change.before.rows().filter_map(|row| Some((row, change.remark(row)?)));
    remarks.filter(|(_, sentence)| said.insert(sentence.clone())).take(MOST).map(|it| json!(it)).collect()
}

struct Change<'a> {
    pass: &'a str,
    before: Version<'a>,
    after: Version<'a>,
    pairing: Pairing<'a>,
}

impl Change<'_> {
    fn remark(&self, row: usize) -> Option<String> {
        if self.pairing.is_copied[row]
            && let Some(sentence) = self.copied(row)
        {
            return Some(sentence);
        }
        match self.pairing.survivors[row] {
            Some(survivor) => self.moved(row, survivor).or_else(|| self.rewritten(row, survivor)),
            None if !self.before.is_reachable(row) || (self.pass == "sccp" && !self.before.may_run(row)) => {
                Some(format!("The block at @{} can never run, so it goes.", self.before.leader(row)))
            }
            None => self.removed(row),
        }
    }

    fn copied(&self, row: usize) -> Option<String> {
        if matches!(self.before.statement(row)?, Statement::Goto(_)) {
            return None;
        }
        let block = self.before.leader(row);
        Some(match (self.pass, self.before.loops_around(row).first()) {
            ("rotate", Some(header)) => format!(
                "The test of the loop at @{header} moves to its bottom, and a copy guards the way in. That saves a jump in each round."
            ),
            ("peel", Some(header)) => format!(
                "The first round of the loop at @{header} is copied in front, so that later rounds can reuse what it computes."
            ),
            ("full-unroll", Some(header)) => {
                format!("The loop at @{header} has only a few rounds, so each gets its own copy of the body.")
            }
            ("unroll", Some(header)) => {
                format!("The body of the loop at @{header} is repeated, so that it goes round less often.")
            }
            ("version", Some(header)) => {
                format!(
                    "The loop at @{header} gets a second version, and tests in front choose between the two."
                )
            }
            ("thread-jumps", _) => format!(
                "One way into @{block} decides the branch that follows, so it gets its own copy without the test."
            ),
            _ => return None,
        })
    }

    fn moved(&self, row: usize, survivor: usize) -> Option<String> {
        let name = self.before.assigned(row).filter(|_| self.before.statement(row).is_some())?;
        let (loops, depth) = (self.before.loops_around(row), self.after.loops_around(survivor).len());
        let last_left = loops.len().checked_sub(depth + 1).map(|position| loops[position]);
        match (self.pass, last_left) {
            ("licm", Some(header)) => Some(format!(
                "`{name}` is moved out of the loop at @{header}: it is the same in every round."
            )),
            ("schedule", _) if self.overtakes_it(row, survivor) => {
                Some(format!("`{name}` moves down to its reader, so that the VM can run the two as one."))
            }
            _ => None,
        }
    }

    /// Whether the row that followed `row` in its block now comes before it.
    fn overtakes_it(&self, row: usize, survivor: usize) -> bool {
        let next = self.pairing.survivors.get(row + 1).copied().flatten();
        next.is_some_and(|next| next < survivor && self.before.leader(row + 1) == self.before.leader(row))
    }

    /// An operand that was only replaced is explained where it was assigned.
    fn rewritten(&self, row: usize, survivor: usize) -> Option<String> {
        let name = self.before.assigned(row)?;
        let (old, new) = (self.before.operation(row)?, self.after.operation(survivor)?);
        let text = &self.after.code.rows[survivor].text;
        let (_, value) = text.split_once(" <- ").filter(|_| *text != self.before.code.rows[row].text)?;
        let is_other_operation = match (old, new) {
            (Operation::Binary { operator: old, .. }, Operation::Binary { operator: new, .. }) => old != new,
            _ => discriminant(old) != discriminant(new),
        };
        let reason = match self.pass {
            "reassociate" => "so that the terms that never change are added first",
            _ if !is_other_operation => return None,
            "gvn" => "which has the same value",
            "ranges" => "which the ranges of its operands allow",
            "layout" => "the opposite test, so that its branch can jump the other way",
            _ => return None,
        };
        Some(format!("`{name}` becomes `{value}`, {reason}."))
    }

    fn removed(&self, row: usize) -> Option<String> {
        match self.before.statement(row) {
            Some(Statement::Instruction { operation: Operation::Call { .. }, .. }) if self.pass != "dce" => {
                Some(if self.pass == "tail-calls" {
                    format!(
                        "The call at @{row} is the last thing that the function does, so it becomes a jump to the top."
                    )
                } else {
                    format!("The call at @{row} is replaced by the body of the function.")
                })
            }
            Some(Statement::Goto(_)) if self.pass == "layout" => {
                Some(format!("The jump at @{row} goes: its target now comes next."))
            }
            Some(Statement::Goto(_)) if self.pass == "simplify-cfg" => {
                Some(format!("The jump at @{row} is not needed, so it goes."))
            }
            Some(&Statement::IfNot { condition, .. }) => Some(match self.before.constant(condition) {
                Some(value) => {
                    format!("The test at @{row} is {} on every path, so the branch goes.", value != 0)
                }
                None if self.pass == "ranges" => {
                    format!("The ranges of its operands decide the test at @{row}.")
                }
                None if self.pass == "thread-jumps" => format!("Each way to the test at @{row} decides it."),
                None => format!("The branch at @{row} is no longer needed."),
            }),
            // A pass that copies code gives a value several names, and then no one of them replaces it.
            _ if !SIMPLIFYING.contains(&self.pass) => None,
            _ => self.removed_value(row, self.before.assigned(row)?),
        }
    }

    fn removed_value(&self, row: usize, name: &str) -> Option<String> {
        let listed = &self.before.code.rows[row];
        let (is_phi, reads) = (self.before.statement(row).is_none(), self.before.reads(row));
        let is_copy = matches!(self.before.operation(row), Some(Operation::Copy { .. }));
        let replacement = self.pairing.replacements.get(name).or(reads.first().filter(|_| is_copy));
        if self.pass == "dce" {
            return Some(format!("Nothing visible depends on `{name}`, so it goes."));
        }
        if let Some(value) = self.before.constant(listed.assigns?.into()) {
            return Some(format!("`{name}` is {value} on every path."));
        }
        Some(match replacement {
            Some(Read::Constant(value)) if self.pass == "ranges" => {
                format!("The ranges of its operands show that `{name}` is always {value}.")
            }
            Some(Read::Constant(value)) => {
                format!("`{name}` can only be {value}, which is read in its place.")
            }
            Some(Read::Variable(other)) if is_copy => {
                format!("`{name}` is only a copy, so `{other}` is read in its place.")
            }
            Some(Read::Variable(other)) if is_phi => {
                format!("The φ for `{name}` always gives `{other}`, which is read in its place.")
            }
            Some(Read::Variable(other)) if self.pass == "hoist" => {
                format!(
                    "Both sides of a branch compute `{name}`. It is now computed once, in front, as `{other}`."
                )
            }
            Some(Read::Variable(other)) => match self.before.definition(other) {
                Some(earlier) if self.before.operation(earlier) == self.before.operation(row) => {
                    format!("`{name}` repeats what @{earlier} computes, so `{other}` is read in its place.")
                }
                _ => format!("`{name}` need not be computed: `{other}` is read in its place."),
            },
            None => format!("`{name}` is no longer needed."),
        })
    }
}
