//! The verifier notices each way in which a pass could break the IR.

use simp_compiler::{
    ir::{Block, Function, Operand, Terminator},
    ssa::{Fault, verify},
};

use super::optimized;

/// The fault after `damage` to a loop, whose blocks are the entry, the header, the body and the exit.
fn fault_after(damage: impl FnOnce(&mut Function)) -> Fault {
    let mut program = optimized("-O0", "i = 0; while i < input { j = i + 1; i = j; } return i;");
    let main = program.main();
    damage(&mut program.functions[main]);
    verify(&program).unwrap_err().fault
}

fn block(function: &mut Function, position: usize) -> &mut Block {
    &mut function.blocks[function.layout[position]]
}

#[test]
fn broken_single_assignment() {
    let repeated = fault_after(|function| block(function, 2).instructions.extend_from_within(..1));
    assert!(matches!(repeated, Fault::SecondAssignment(_)));
    let reordered = fault_after(|function| block(function, 2).instructions.reverse());
    assert!(matches!(reordered, Fault::NotDominated(_)));
    let escaped = fault_after(|function| {
        let inside = block(function, 2).instructions[0].destination;
        block(function, 3).terminator = Terminator::Return(inside.map(Operand::from));
    });
    assert!(matches!(escaped, Fault::NotDominated(_)));
    assert_eq!(
        fault_after(|function| block(function, 0).instructions[0].destination = None),
        Fault::Destination
    );
}

#[test]
fn broken_graphs() {
    let retargeted = |position| {
        fault_after(|function| block(function, 2).terminator = Terminator::Jump(function.layout[position]))
    };
    assert!(matches!(retargeted(0), Fault::BadTarget(_)));
    assert!(matches!(retargeted(3), Fault::PhiOperands(_)));
    assert!(matches!(fault_after(|function| function.layout.truncate(3)), Fault::BadTarget(_)));
    assert_eq!(fault_after(|function| function.layout.extend_from_within(3..)), Fault::LaidOutTwice);
    assert_eq!(
        fault_after(|function| block(function, 2).terminator = Terminator::Return(None)),
        Fault::MixedReturns
    );
}
