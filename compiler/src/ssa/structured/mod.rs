//! Structured SSA: the source itself in single-assignment form, with φs in `join` clauses.
//!
//! Structured code shows where its paths meet, so this needs no flow graph and no dominators
//! (Brandis and Mössenböck). A φ has an operand for each path that arrives, in this order:
//!
//! | Clause | Paths |
//! |---|---|
//! | `if … { } else { } join { }` | each branch that gets to its end; a missing `else` is the last |
//! | `join { } while … { }` | the way in, each `continue`, the end of the body |
//! | `while … { } join { }` | the condition being false, each `break` |

mod print;
mod rename;

use crate::syntax::ast::Program;

/// The text of `--emit structured-ssa`, for a program that was checked without error.
pub fn structured(program: &Program) -> String {
    let functions = program.functions.values();
    let printed =
        functions.map(|function| print::print(program, function, &rename::rename(program, function)));
    printed.collect::<Vec<_>>().join("\n")
}
