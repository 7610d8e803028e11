//! Arrays that are global in all but name.
//!
//! SIMP has no global variables. So a program makes its arrays in the main program, and hands them to
//! every function. If a parameter can only ever be one such array, machine code need not pass it. And
//! once the array exists, its length and its address are constants.
//!
//! A **global** is a register of the main program that is not assigned from the first call that passes it
//! until the last has returned, and whose array is not freed until then. The main program runs once, and goes backward only within
//! its loops. So it is enough to look at the instructions between those calls, and at the loops around them.

use std::{cell::LazyCell, iter, mem, ops::RangeInclusive};

use cranelift_entity::{EntityRef, SecondaryMap};
use hashbrown::{HashMap, HashSet};
use simp_compiler::bytecode::{Address, Function, FunctionIndex, Instruction, Register, Shape, Verified};

use crate::analysis::Outline;

/// The most pairs of an array and a `free` that are compared.
const MOST_PAIRS: usize = 1 << 16;

/// What is known of an array that exists.
#[derive(Clone, Copy)]
pub(crate) struct Array {
    pub(crate) header: i64,
    pub(crate) length: i64,
    pub(crate) base: i64,
}

/// What the calls that were seen so far pass for a parameter.
#[derive(Clone, Copy, PartialEq)]
enum Argument {
    Global(Register),
    Varies,
}

type Spans = HashMap<Register, RangeInclusive<Address>>;

/// The globals of one module.
pub(crate) struct Globals {
    /// The global that a parameter always is.
    parameters: HashMap<(FunctionIndex, Register), Register>,
    /// For each global, the instructions of the main program within which it stays the same.
    spans: Spans,
}

impl Globals {
    pub(crate) fn of(module: &Verified, main: &Outline<'_>) -> Self {
        let globals = in_main(module, main);
        let mut arguments = HashMap::<(FunctionIndex, Register), Argument>::new();
        // As in SCCP, a function is looked at once it is called, and again whenever a parameter has changed.
        let (mut pending, mut called) = (vec![module.main()], HashSet::new());
        let mut is_pending = SecondaryMap::<FunctionIndex, bool>::new();
        while let Some(caller) = pending.pop().filter(|_| !globals.is_empty()) {
            is_pending[caller] = false;
            let code = &module.functions[caller].code;
            let assigned: HashSet<_> = code.values().filter_map(Instruction::destination).collect();
            for register in module.functions[caller].parameter_registers().filter(|it| assigned.contains(it))
            {
                arguments.insert((caller, register), Argument::Varies);
            }
            for instruction in code.values() {
                let Instruction::Call { callee, arguments: operands, .. } = instruction else { continue };
                let mut has_changed = called.insert(*callee);
                for (position, operand) in operands.iter().enumerate() {
                    let passed = match operand.register() {
                        Some(register) if caller != module.main() => {
                            arguments.get(&(caller, register)).copied()
                        }
                        register => register.filter(|it| globals.contains_key(it)).map(Argument::Global),
                    };
                    let passed = passed.unwrap_or(Argument::Varies);
                    let known = arguments.entry((*callee, Register::new(position))).or_insert(passed);
                    if *known != passed && *known != Argument::Varies {
                        (*known, has_changed) = (Argument::Varies, true);
                    }
                }
                if has_changed && !mem::replace(&mut is_pending[*callee], true) {
                    pending.push(*callee);
                }
            }
        }
        let parameters = arguments.into_iter().filter_map(|(parameter, argument)| match argument {
            Argument::Global(global) => Some((parameter, global)),
            Argument::Varies => None,
        });
        Self { parameters: parameters.collect(), spans: globals }
    }

    /// The global that `register` is in all of `function`, which is not the main program.
    pub(crate) fn global(&self, function: FunctionIndex, register: Register) -> Option<Register> {
        self.parameters.get(&(function, register)).copied()
    }

    /// The globals that have their one value at this `address` of the main program.
    pub(crate) fn around(&self, address: Address) -> impl Iterator<Item = Register> {
        self.spans.iter().filter(move |(_, span)| span.contains(&address)).map(|(&global, _)| global)
    }

    /// The parameters of `function`, which has this many, that its callers must pass.
    pub(crate) fn passed(
        &self,
        function: FunctionIndex,
        parameters: usize,
    ) -> impl Iterator<Item = Register> {
        (0..parameters).map(Register::new).filter(move |&register| self.global(function, register).is_none())
    }
}

/// The registers of the main program that are globals.
fn in_main(module: &Verified, main: &Outline<'_>) -> Spans {
    let Function { code, registers, .. } = main.function;
    let mut spans = Spans::new();
    let (mut assignments, mut frees) = (HashMap::<Register, Vec<Address>>::new(), Vec::new());
    for (address, instruction) in code {
        if let Some(array) = instruction.destination().filter(|&it| registers[it] != Shape::Number) {
            assignments.entry(array).or_default().push(address);
        }
        match instruction {
            Instruction::Free { array } => frees.push((address, *array)),
            Instruction::Call { arguments, .. } => {
                let arrays = arguments
                    .iter()
                    .filter_map(|it| it.register())
                    .filter(|&it| registers[it] != Shape::Number);
                let (first, last) = outermost_loop(main, address).into_inner();
                for array in arrays {
                    let first = spans.get(&array).map_or(first, |span| *span.start());
                    spans.insert(array, first..=last);
                }
            }
            _ => {}
        }
    }
    if spans.is_empty() || spans.len().saturating_mul(frees.len()) > MOST_PAIRS {
        return Spans::new();
    }
    // Two registers that each hold only the arrays made for them never hold the same.
    let mut freed_by_calls = HashMap::<Shape, bool>::new();
    for function in module.functions.values().take(module.main().index()) {
        let borrowed = LazyCell::new(|| borrowed(function));
        for instruction in function.code.values() {
            if let Instruction::Free { array } = *instruction {
                *freed_by_calls.entry(function.registers[array]).or_default() |= borrowed.contains(&array);
            }
        }
    }
    let borrowed = borrowed(main.function);
    let is_global = |array: Register, span: &RangeInclusive<Address>| {
        let may_alias =
            |shape, is_borrowed| shape == registers[array] && (is_borrowed || borrowed.contains(&array));
        let mut freed = frees.iter().filter(|(address, _)| address <= span.end()).map(|&(_, freed)| freed);
        !assignments.get(&array).is_some_and(|all| all.iter().any(|address| span.contains(address)))
            && !freed.any(|freed| freed == array || may_alias(registers[freed], borrowed.contains(&freed)))
            && !freed_by_calls.iter().any(|(&shape, &is_borrowed)| may_alias(shape, is_borrowed))
    };
    spans.retain(|&array, span| is_global(array, span));
    spans
}

/// The registers that may hold an array which was not made for them.
fn borrowed(function: &Function) -> HashSet<Register> {
    let copies = function.code.values().filter(|it| !matches!(it, Instruction::Allocate { .. }));
    let all = copies.filter_map(Instruction::destination).chain(function.parameter_registers());
    all.filter(|&register| function.registers[register] != Shape::Number).collect()
}

/// The instructions of the outermost loop around `address`, or else only that one.
fn outermost_loop(outline: &Outline<'_>, address: Address) -> RangeInclusive<Address> {
    let flow = &outline.flow;
    match iter::successors(flow.innermost_loop(flow.block_at(address)), |&inner| flow.parent(inner)).last() {
        Some(outermost) => {
            let blocks = outline.blocks(Some(outermost));
            flow.first(blocks.first)..=flow.last(blocks.last)
        }
        None => address..=address,
    }
}

#[cfg(test)]
mod tests {
    use simp_compiler::{
        Diagnostics, Source,
        opt::Level,
        pipeline::{Language, Options, Pipeline},
    };

    use super::*;

    /// Whether the parameter of `f` is a global. It calls `other` first.
    fn is_global(other: &str, main: &str) -> bool {
        let text =
            format!("func f(p: [int]) {{ other(p); p[0] = 1; }} func other(q: [int]) {{ {other} }} {main}");
        let (source, options) = (Source::new("test", text), Options::at(Level::O0));
        let module =
            Pipeline::new(&source, Language::Simp, &options, &mut Diagnostics::default()).bytecode().unwrap();
        let globals = Globals::of(&module, &Outline::of(&module.functions[module.main()]));
        globals.global(FunctionIndex::new(0), Register::new(0)).is_some()
    }

    #[test]
    fn a_parameter_is_a_global_only_if_it_is_always_one_live_array() {
        let plain = "a = int[1]; while input > 0 { f(a); }";
        for (other, main, expected) in [
            ("", plain, true),
            ("f(q);", plain, true),
            ("t = int[1]; free t;", plain, true),
            ("", "a = int[1]; f(a); f(a); free a;", true),
            ("", "a = int[1]; while input > 0 { t = int[1]; f(a); free t; }", true),
            ("", "a = int[1]; b = int[1]; f(a); f(b); f(a);", false),
            ("", "while input > 0 { a = int[1]; f(a); }", false),
            ("", "a = int[1]; while input > 0 { f(a); if input > 5 { a = int[2]; } }", false),
            ("", "a = int[1]; while input > 0 { f(a); free a; }", false),
            ("", "a = int[1]; m = [int][1]; m[0] = a; f(a); free m[0]; f(a);", false),
            ("free q;", plain, false),
            ("f(int[1]);", plain, false),
            ("if len(q) > 1 { q = int[1]; } f(q);", plain, false),
        ] {
            assert_eq!(is_global(other, main), expected, "{other} {main}");
        }
    }
}
