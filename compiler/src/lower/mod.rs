//! Maximal munch: from a checked source tree to pseudo-assembly.
//!
//! Each construct is translated by the largest rule that fits it. Jumps to code that is yet to be
//! made are collected, and patched when it is reached.

mod emitter;
mod expression;
mod statement;

use cranelift_entity::PrimaryMap;

use self::emitter::{Emitter, Jumps};
use crate::{
    check::Types,
    ir::{Label, Listing},
    syntax::ast::{self, Type},
};

/// The rule set of maximal munch. The examples are for `x = y + 1;`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Munch {
    /// `x <- y + 1`: operands are used in place, and the outermost operation writes its destination.
    #[default]
    Direct,
    /// `t <- y`, `t1 <- 1`, `x <- t + t1`: every operand is first computed into a temporary.
    V1,
    /// `t <- y + 1`, `x <- t`: operands are used in place, and every operation writes a temporary.
    V2,
}

/// Translates a program that [`crate::check::check`] found no error in.
pub fn lower(program: &ast::Program, types: &Types, munch: Munch) -> Listing {
    let mut functions = PrimaryMap::with_capacity(program.functions.len());
    let mut next_label = Label(1);
    for (id, function) in &program.functions {
        let code = Emitter::new(program, function, types.result(id).is_some(), next_label);
        let mut lowering = Lowering { program, types, munch, code, loops: Vec::new() };
        lowering.block(function.body);
        let listed;
        (listed, next_label) = lowering.code.finish(program[function.body].end);
        functions.push(listed);
    }
    let result_style = types.result(program.main()).map(Type::style).unwrap_or_default();
    Listing {
        functions,
        labels: Default::default(),
        faults: Vec::new(),
        symbols: program.symbols.clone(),
        inlined_calls: PrimaryMap::new(),
        result_style,
    }
}

/// The translation of one function.
struct Lowering<'a> {
    program: &'a ast::Program,
    types: &'a Types,
    munch: Munch,
    code: Emitter,
    /// For each loop around this point, its first label and the jumps that leave it.
    loops: Vec<(Label, Jumps)>,
}
