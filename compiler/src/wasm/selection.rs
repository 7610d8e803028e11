//! The VM's instruction selection, and what WebAssembly needs to know of each register beside its shape.

use cranelift_entity::{EntitySet, PrimaryMap};

use super::{runtime::Lifetime, writer::Facts};
use crate::{
    Span, Symbol,
    analysis::{AliasClass, Shapes},
    bytecode::{Function, Register},
    codegen::select_function,
    ir::{FunctionId, Name, Operation, Program, Variable},
};

/// A function with a register for each variable.
pub(super) struct Selected {
    pub(super) function: Function,
    pub(super) heading: Span,
    /// What each register is called in the source. Temporaries are called nothing.
    pub(super) names: PrimaryMap<Register, Option<Symbol>>,
    pub(super) facts: PrimaryMap<Register, Facts>,
}

/// Every function of `program`, the main program last.
pub(super) fn select(program: &Program) -> Vec<Selected> {
    let shapes = Shapes::infer(program).expect("checked code keeps its shapes through every pass");
    let freed = freed_classes(program, &shapes);
    let select = |id: FunctionId| {
        let original = &program.functions[id];
        let (function, variables) = select_function(program, id, &shapes);
        let name = |&variable: &Variable| match original.variables.name(variable) {
            Name::Written(symbol) => Some(symbol),
            Name::Temporary(_) | Name::Result => None,
        };
        let facts = |&variable: &Variable| {
            let is_freed = shapes.class(id, variable).is_some_and(|class| freed.contains(class));
            let lifetime = if is_freed { Lifetime::Freeable } else { Lifetime::Permanent };
            Facts { shape: shapes.of(id, variable), lifetime }
        };
        Selected {
            function,
            heading: original.signature.span,
            names: variables.values().map(name).collect(),
            facts: variables.values().map(facts).collect(),
        }
    };
    program.functions.keys().map(select).collect()
}

/// The classes of the arrays that some `free` can reach.
fn freed_classes(program: &Program, shapes: &Shapes) -> EntitySet<AliasClass> {
    let mut freed = EntitySet::new();
    for (id, function) in &program.functions {
        freed.extend(function.instructions().filter_map(|instruction| match instruction.operation {
            Operation::Free { array } => shapes.class(id, array.variable()?),
            _ => None,
        }));
    }
    freed
}
