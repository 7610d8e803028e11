//! The loader: from verified bytecode to threaded code, one function at a time.
//!
//! 1. [`frame`] lays out the frame, and tells temporaries, which live within a block, from variables.
//! 2. [`pins`] chooses, loop by loop, the variables to keep in machine registers.
//! 3. [`translate`] makes a tree of each instruction of a block, with its operands' places.
//! 4. [`fuse`] grafts trees into one another wherever the result has a handler.
//! 5. [`accumulator`] moves the remaining temporaries into the accumulator where they fit.
//! 6. [`code`] writes each tree as its handler and its operand words.

mod accumulator;
mod code;
mod frame;
mod fuse;
mod pins;
mod plan;
mod prologue;
mod translate;
mod tree;

pub(crate) use code::Code;
use code::Writer;
use cranelift_entity::{EntityRef, PrimaryMap};
use frame::{Frames, Slot};
use pins::{PinSet, Pins};
use plan::Plan;
use simp_compiler::bytecode::{BasicBlock, FunctionIndex, Verified};
use simp_dispatch::Head;
pub use translate::Counting;
use translate::Translator;
use tree::{Detail, Label, Tree};

/// With `ticks`, the code pauses now and then at the starts of functions and loops, for the second tier.
pub(crate) fn load(module: &Verified, counting: Counting, ticks: bool) -> Code {
    let plans: PrimaryMap<FunctionIndex, Plan<'_>> = module.functions.iter().map(Plan::of).collect();
    let mut writer = Writer::new();
    for (index, plan) in &plans {
        writer.start_function(index);
        let mut translator = Translator::new(&plans, plan, counting);
        load_function(plan, index == module.main(), ticks, &mut translator, &mut writer);
    }
    writer.finish(module.main(), Frames::of(module))
}

fn load_function(
    plan: &Plan<'_>,
    is_main: bool,
    ticks: bool,
    translator: &mut Translator<'_>,
    writer: &mut Writer,
) {
    let Plan { function, flow, layout, pins } = plan;
    // A caller passes arguments straight into the pins, but the main program's is in its frame.
    let arrival = if is_main { Pins::NONE } else { pins.on_entry() };
    let prologue = prologue::assignments(plan, arrival, is_main).chain(Tree::repin(
        layout,
        arrival,
        pins.of(BasicBlock::new(0)),
    ));
    let slots = |pins: PinSet| pins.map(|pinned| pinned.map_or(layout.sink(), Slot::of).offset());
    if ticks {
        writer.meet(None, slots(arrival), true);
    }
    prologue.for_each(|tree| writer.write(&tree));

    let (mut detours, mut loops) = (Vec::new(), flow.loops().peekable());
    for block in flow.blocks() {
        let starts_loop = loops.next_if(|&next| flow.innermost_loop(block) == Some(next)).is_some();
        if starts_loop {
            writer.approach_loop();
        }
        writer.define(Label::Block(block));
        let mut trees = translator.block(block);
        // Code that runs once is not worth the time that improving it takes.
        let is_hot = !is_main || flow.innermost_loop(block).is_some();
        if ticks {
            writer.meet(Some(block), slots(pins.of(block)), starts_loop);
        }
        if is_hot {
            trees = fuse::graft(trees, translator.uses());
            accumulator::assign(&mut trees, translator.uses());
        }

        let repin = |to: BasicBlock| Tree::repin(layout, pins.of(block), pins.of(to));
        let last = &function.code[flow.last(block)];
        if let Some((target, exit)) = last.target().map(|target| flow.block_at(target)).zip(trees.last_mut())
        {
            let label = Label::Block(target);
            match repin(target).map(|repin| Tree::new(Head::Then, [repin, Tree::jump(label)])) {
                Some(both) if exit.head == Head::Jump => *exit = both,
                Some(both) => {
                    *exit = exit.going(&Tree::jump(Label::Detour(block)));
                    detours.push((Label::Detour(block), both));
                }
                None if target <= block
                    && flow.innermost_loop(target).is_some_and(|inner| flow.is_innermost(inner)) =>
                {
                    let repeating = exit.going(&Tree::leaf(Head::Repeat, Detail::Target(label)));
                    if repeating.handler().is_some() {
                        *exit = repeating;
                    }
                }
                None => {}
            }
        }
        trees.extend(last.falls_through().then(|| repin(BasicBlock::new(block.index() + 1))).flatten());
        if is_hot { fuse::pair(trees) } else { trees }.iter().for_each(|tree| writer.write(tree));
    }
    for (label, tree) in detours {
        writer.define(label);
        writer.write(&tree);
    }
}
