//! An independent checker of register allocation, which knows nothing of live ranges.
//!
//! It runs the code before and after allocation side by side, symbolically. The fact at each point is
//! which original registers have their current value in which allocated registers; at a join, only
//! what holds on every path is kept. Each operand must be read from a register that holds it.

use std::collections::BTreeSet;

use simp_compiler::{
    Diagnostics, Source,
    bytecode::{Address, Function, Instruction, Register},
    codegen::{allocate_registers, select_instructions},
    opt::Level,
    pipeline::{Language, Options, Pipeline},
};
use simp_testing::{Case, Choices, Shape};

/// Pairs of an original register and an allocated register that holds its value.
type Held = BTreeSet<(Register, Register)>;

fn sources(instruction: &Instruction) -> Vec<Register> {
    let mut sources = Vec::new();
    instruction.for_each_source(|source| sources.push(source));
    sources
}

fn transfer(before: &Held, original: &Instruction, allocated: &Instruction) -> Held {
    let Some((value, place)) = original.destination().zip(allocated.destination()) else {
        return before.clone();
    };
    let mut after: Held =
        before.iter().copied().filter(|&(other, holder)| other != value && holder != place).collect();
    after.insert((value, place));
    if let (Instruction::Move { .. }, &[source]) = (allocated, &sources(allocated)[..]) {
        after.extend(
            before
                .iter()
                .filter(|&&(other, holder)| holder == source && other != value)
                .map(|&(other, _)| (other, place)),
        );
    }
    after
}

/// The first instruction that reads a register that may not hold its operand.
fn first_fault(original: &Function, allocated: &Function) -> Option<Address> {
    let mut facts: Vec<Option<Held>> = vec![None; original.code.len()];
    let mut pending =
        vec![(0, original.parameter_registers().map(|parameter| (parameter, parameter)).collect::<Held>())];
    while let Some((position, arriving)) = pending.pop() {
        let fact = &mut facts[position as usize];
        let held = fact.as_ref().map_or_else(|| arriving.clone(), |known| known & &arriving);
        if fact.as_ref() != Some(&held) {
            let address = Address::from_u32(position);
            let instruction = &original.code[address];
            let after = transfer(fact.insert(held), instruction, &allocated.code[address]);
            let next = instruction.falls_through().then_some(position + 1);
            pending.extend(
                next.into_iter()
                    .chain(instruction.target().map(Address::as_u32))
                    .map(|next| (next, after.clone())),
            );
        }
    }
    original.code.keys().zip(facts).find_map(|(address, held)| {
        let mut read = sources(&original.code[address]).into_iter().zip(sources(&allocated.code[address]));
        held.is_some_and(|held| !read.all(|pair| held.contains(&pair))).then_some(address)
    })
}

/// Each function of `text`, before and after allocation.
fn allocations(text: &str, language: Language, options: &Options) -> Vec<(Function, Function)> {
    let (source, mut diagnostics) = (Source::new("test", text), Diagnostics::default());
    let mut pipeline = Pipeline::new(&source, language, options, &mut diagnostics);
    let ssa = pipeline.opt().unwrap();
    let module = select_instructions(&pipeline.relocate(ssa).program, &source);
    let pairs = module.functions.values().map(|original| {
        let mut allocated = original.clone();
        allocate_registers(&mut allocated);
        (original.clone(), allocated)
    });
    pairs.collect()
}

fn check(case: &Case) {
    for options in &case.options {
        for (original, allocated) in allocations(&case.text, case.language, options) {
            assert_eq!(first_fault(&original, &allocated), None, "{}", case.text);
        }
    }
}

#[test]
fn random_programs_read_every_operand_from_a_register_that_holds_it() {
    let programs = crate::programs_for(15, 15, 150);
    (0..programs).for_each(|seed| check(&Case::random(&mut Choices::from_seed(seed))));
}

#[test]
fn so_do_the_scale_shapes() {
    Shape::ALL.into_iter().for_each(|shape| check(&Case::new(shape.program(60), Language::Simp, [])));
}

#[test]
fn the_checker_notices_two_live_values_in_one_register() {
    let case = Case::new("a = input + 1; b = input + 2; print(a, b);", Language::Simp, []);
    let (original, mut allocated) = allocations(&case.text, case.language, &case.options[0]).remove(0);
    let first = allocated.code[Address::from_u32(0)].destination().unwrap();
    let Instruction::Binary { destination, .. } = &mut allocated.code[Address::from_u32(1)] else { panic!() };
    *destination = first;
    assert_eq!(first_fault(&original, &allocated), Some(Address::from_u32(2)));
}

/// The VM then gives them the same handlers in the same order, which the processor predicts better.
#[test]
fn copies_of_one_loop_get_the_same_registers() {
    let text = "x = input; y = 1; while x > 0 { y = y * 3; x = x / 2; } print(y);".repeat(3);
    let (_, allocated) = allocations(&text, Language::Simp, &Options::at(Level::O2)).remove(0);
    let printed = allocated.code.values().filter(|it| matches!(it, Instruction::Print { .. }));
    let registers: Vec<_> = printed.flat_map(sources).collect();
    assert_eq!(registers, [registers[0]; 3]);
}
