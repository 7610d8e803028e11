//! A saving that shows only once registers are allocated, when copies to different variables turn out
//! to be the same move.

use std::collections::BTreeMap;

use cranelift_entity::{EntityRef, PrimaryMap};

use crate::{
    analysis::table,
    bytecode::{Address, Function, Instruction, Origin},
};

/// How many leading moves of an arm are compared.
const MOST_MOVES: usize = 8;

/// Instructions that take the place of one. Their targets are addresses of the old code.
type Replacements = BTreeMap<Address, Vec<(Instruction, Origin)>>;

/// Does a move that both arms of a branch start with before the branch instead. The guard of a
/// rotated loop then jumps straight past it, and the loop's exit needs no jump over an arm.
pub(super) fn hoist_common_moves(function: &mut Function) -> bool {
    let code = &function.code;
    let mut ways_in = table::<Address, u32>(code.len() + 1);
    ways_in[Address::new(0)] = 1;
    for (address, instruction) in code {
        instruction.target().into_iter().for_each(|target| ways_in[target] += 1);
        ways_in[Address::new(address.index() + 1)] += u32::from(instruction.falls_through());
    }
    // The moves at the start of an arm, up to the first that depends on another: their order is free.
    let leading_moves = |start: Address| {
        let mut moves: Vec<Address> = Vec::new();
        for address in (start.index()..code.len()).take(MOST_MOVES).map(Address::new) {
            let is_independent = moves.iter().all(|&other| are_independent(&code[other], &code[address]));
            if ways_in[address] != 1 || !matches!(code[address], Instruction::Move { .. }) || !is_independent
            {
                break;
            }
            moves.push(address);
        }
        moves
    };

    let mut replacements = Replacements::new();
    for (address, branch) in code {
        let Instruction::Branch { target, .. } = *branch else { continue };
        let (these, those) = (leading_moves(Address::new(address.index() + 1)), leading_moves(target));
        let mut hoisted = Vec::new();
        for this in these.into_iter().filter(|&this| are_independent(&code[this], branch)) {
            if let Some(&that) = those.iter().find(|&&that| code[that] == code[this]) {
                replacements.extend([(this, Vec::new()), (that, Vec::new())]);
                hoisted.push(this);
            }
        }
        if !hoisted.is_empty() {
            replacements.insert(address, copies(function, hoisted.into_iter().chain([address])));
        }
    }
    replace(function, replacements)
}

/// Whether neither instruction writes a register that the other mentions.
fn are_independent(first: &Instruction, second: &Instruction) -> bool {
    let disturbs = |writer: &Instruction, other: &Instruction| {
        let mut is_mentioned = writer.destination().is_some() && writer.destination() == other.destination();
        other.for_each_source(|source| is_mentioned |= writer.destination() == Some(source));
        is_mentioned
    };
    !disturbs(first, second) && !disturbs(second, first)
}

fn copies(function: &Function, addresses: impl Iterator<Item = Address>) -> Vec<(Instruction, Origin)> {
    addresses.map(|address| (function.code[address].clone(), function.origins[address])).collect()
}

/// Makes the replacements, and tells whether there were any.
fn replace(function: &mut Function, replacements: Replacements) -> bool {
    if replacements.is_empty() {
        return false;
    }
    let size = function.code.len() + replacements.values().map(Vec::len).sum::<usize>();
    let code = std::mem::replace(&mut function.code, PrimaryMap::with_capacity(size));
    let origins = std::mem::replace(&mut function.origins, PrimaryMap::with_capacity(size));
    let mut new_addresses = PrimaryMap::<Address, Address>::with_capacity(code.len());
    let mut replacements = replacements.into_iter().peekable();
    for ((address, instruction), (_, origin)) in code.into_iter().zip(origins) {
        new_addresses.push(function.code.next_key());
        let mut push = |(instruction, origin)| {
            function.code.push(instruction);
            function.origins.push(origin);
        };
        match replacements.next_if(|&(replaced, _)| replaced == address) {
            Some((_, replacement)) => replacement.into_iter().for_each(push),
            None => push((instruction, origin)),
        }
    }
    function
        .code
        .values_mut()
        .filter_map(Instruction::target_mut)
        .for_each(|target| *target = new_addresses[*target]);
    true
}
