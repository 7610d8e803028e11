//! Tidies the jumps of a bytecode function, and drops the moves that coalescing made pointless.

use cranelift_entity::{EntityRef, PrimaryMap};

use crate::{
    analysis::table,
    bytecode::{Address, Function, Instruction, Operand},
};

/// Leaves no jump to a jump or to the next instruction, no branch around a jump, no move from a
/// register to itself, and no unreachable code.
pub(crate) fn tidy(function: &mut Function) {
    thread(function);
    let mut kept = reachable(function);
    let mut is_target = vec![false; kept.len()];
    for (_, instruction) in function.code.iter().filter(|(address, _)| kept[address.index()]) {
        instruction.target().into_iter().for_each(|target| is_target[target.index()] = true);
    }

    // Going backward, `landing` tells for each later address where control really goes on from there.
    let mut landing = vec![Address::new(kept.len()); kept.len() + 1];
    for address in function.code.keys().rev() {
        let (position, next) = (address.index(), landing[address.index() + 1]);
        let lands_at = |target: Address, place: Address| target > address && landing[target.index()] == place;
        match function.code[address] {
            _ if !kept[position] => {}
            Instruction::Jump { target } | Instruction::Branch { target, .. } if lands_at(target, next) => {
                kept[position] = false;
            }
            Instruction::Branch { condition, target } => {
                if let Instruction::Jump { target: beyond } = function.code[next]
                    && lands_at(target, landing[next.index() + 1])
                    && !is_target[position + 1..=next.index()].contains(&true)
                {
                    function.code[address] =
                        Instruction::Branch { condition: condition.negated(), target: beyond };
                    kept[next.index()] = false;
                }
            }
            ref other => kept[position] = !is_self_move(other),
        }
        landing[position] = if kept[position] { address } else { next };
    }
    compact(function, &kept);
}

fn is_self_move(instruction: &Instruction) -> bool {
    matches!(*instruction, Instruction::Move { destination, source } if source == Operand::Register(destination))
}

/// Sends each jump straight to the first instruction that does something, and copies returns to their jumps.
fn thread(function: &mut Function) {
    let mut resolved = table::<Address, Option<Address>>(function.code.len());
    let mut path = Vec::new();
    for address in function.code.keys() {
        let Some(mut end) = function.code[address].target() else { continue };
        // An address on the path resolves to itself for now, which ends a cycle of jumps.
        while resolved[end].is_none() {
            resolved[end] = Some(end);
            path.push(end);
            end = match function.code[end] {
                Instruction::Jump { target } => target,
                ref instruction if is_self_move(instruction) => Address::new(end.index() + 1),
                _ => end,
            };
        }
        let end = resolved[end].unwrap_or(end);
        path.drain(..).for_each(|passed| resolved[passed] = Some(end));
        match (&function.code[address], &function.code[end]) {
            (Instruction::Jump { .. }, Instruction::Return { .. }) => {
                function.code[address] = function.code[end].clone()
            }
            _ => function.code[address].target_mut().into_iter().for_each(|target| *target = end),
        }
    }
}

fn reachable(function: &Function) -> Vec<bool> {
    let mut reached = vec![false; function.code.len()];
    let mut pending = vec![0];
    while let Some(mut position) = pending.pop() {
        while !std::mem::replace(&mut reached[position], true) {
            let instruction = &function.code[Address::new(position)];
            if let Some(target) = instruction.target() {
                pending.push(target.index());
            }
            position += usize::from(instruction.falls_through());
        }
    }
    reached
}

/// Removes the instructions that are not `kept`. A jump to one goes to the next that is.
fn compact(function: &mut Function, kept: &[bool]) {
    let mut count = 0;
    let counted = kept.iter().map(|&kept| {
        count += usize::from(kept);
        Address::new(count - usize::from(kept))
    });
    let new_addresses: PrimaryMap<Address, Address> = counted.collect();
    retain(&mut function.code, kept);
    retain(&mut function.origins, kept);
    function
        .code
        .values_mut()
        .filter_map(Instruction::target_mut)
        .for_each(|target| *target = new_addresses[*target]);
}

fn retain<T>(table: &mut PrimaryMap<Address, T>, kept: &[bool]) {
    let (mut entries, mut kept) = (Vec::from(std::mem::take(table)), kept.iter());
    entries.retain(|_| kept.next() == Some(&true));
    *table = entries.into();
}
