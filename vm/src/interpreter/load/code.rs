//! Threaded code, and the writing of trees into it.

use std::io::Write;

use cranelift_entity::{EntityRef, PrimaryMap};
use hashbrown::HashMap;
use simp_compiler::bytecode::{Address, BasicBlock, FunctionIndex};
use simp_dispatch::{COPIES_IN_A_GROUP, Finished, Head, Image, Landing, Site};
use simp_runtime::Limits;

use super::{
    frame::{Frames, Slot},
    tree::{CallDetail, Detail, Label, Tree},
};

const WORD_BYTES: usize = size_of::<i64>();
/// The most instructions that may run between two looks at the host's stack. In a debug build each takes a kilobyte.
const MOST_UNCHECKED: usize = if cfg!(debug_assertions) { 8 } else { 64 };

/// The start of a block, or else of the function.
pub(crate) type Point = (FunctionIndex, Option<BasicBlock>);

/// A program that the core can run. Only [`Writer::finish`] makes one.
pub(crate) struct Code {
    /// Jumps hold addresses within this vector, so it must never be reallocated.
    words: Vec<i64>,
    entry: usize,
    frames: Frames,
    /// The bytecode instruction behind each site, by its offset in bytes, in ascending order.
    origins: Vec<(usize, FunctionIndex, Address)>,
    /// Where each tick is, in ascending order.
    pub(crate) ticks: Vec<Point>,
    /// The position of each point among the words, and the slots of its pins, in ascending order.
    landings: Vec<(Point, usize, [i64; 3])>,
}

impl Code {
    pub(crate) fn run(
        &self,
        input: i64,
        limits: &Limits,
        output: &mut dyn Write,
        report: &mut dyn FnMut(Site),
    ) -> Finished {
        assert!(self.ticks.is_empty(), "code with ticks needs the second tier");
        // SAFETY: the loader wrote this code from verified bytecode. `Writer::write` lays out each
        // tree as its handler reads it (Operands). Slots come from `Layout`, for registers that the
        // verifier found to exist (Frame). The verifier keeps shapes apart, and array registers are
        // written before they are read, by their block or by the prologue (Shape).
        #[expect(unsafe_code, reason = "the one way into the dispatch core")]
        unsafe {
            simp_dispatch::run(self.image(), input, limits, output, report)
        }
    }

    pub(crate) fn image(&self) -> Image {
        Image {
            entry: self.words.as_ptr().wrapping_add(self.entry),
            halt: self.words.as_ptr().expose_provenance() as i64,
            main_frame: self.frames.main,
            largest_callee_frame: self.frames.largest_callee,
            held_bytes_a_slot: self.frames.held_bytes_a_slot,
        }
    }

    /// How to go on at `point`, in code that was loaded with ticks.
    #[allow(dead_code, reason = "only the second tier needs it")]
    pub(crate) fn landing(&self, point: Point) -> Landing {
        let found = self.landings.binary_search_by_key(&point, |&(point, ..)| point);
        let (_, position, pins) = self.landings[found.expect("every point has a landing")];
        Landing { code: self.words.as_ptr().wrapping_add(position), pins }
    }

    /// The bytecode instruction behind `site`.
    pub(crate) fn origin(&self, site: Site) -> (FunctionIndex, Address) {
        let offset = site.0 - self.words.as_ptr().addr();
        let (_, function, address) =
            self.origins[self.origins.partition_point(|&(start, ..)| start <= offset) - 1];
        (function, address)
    }
}

pub(super) struct Writer {
    words: Vec<i64>,
    origins: Vec<(usize, FunctionIndex, Address)>,
    ticks: Vec<Point>,
    landings: Vec<(Point, usize, [i64; 3])>,
    entries: PrimaryMap<FunctionIndex, usize>,
    labels: HashMap<(FunctionIndex, Label), usize>,
    /// The words that are to hold the address of a label, or of a function's entry.
    references: Vec<(usize, FunctionIndex, Option<Label>)>,
    /// How many instructions can have run since the last look, when control gets to the next word.
    unchecked: usize,
}

impl Writer {
    /// Starts the code with the place that the main program returns to.
    pub(super) fn new() -> Self {
        let mut writer = Self {
            words: vec![Slot::saved_pin(0).offset()],
            origins: Vec::new(),
            ticks: Vec::new(),
            landings: Vec::new(),
            entries: PrimaryMap::new(),
            labels: HashMap::new(),
            references: Vec::new(),
            unchecked: 0,
        };
        writer.write(&Tree::leaf(Head::Halt, Detail::None));
        writer
    }

    pub(super) fn start_function(&mut self, function: FunctionIndex) {
        self.unchecked = 0;
        self.entries.push(self.words.len());
        self.origins.push((self.words.len() * WORD_BYTES, function, Address::new(0)));
    }

    fn function(&self) -> FunctionIndex {
        FunctionIndex::new(self.entries.len() - 1)
    }

    /// Checks the host's stack now if that is soon due, so that no short loop has to in every round.
    pub(super) fn approach_loop(&mut self) {
        self.check_stack_after(MOST_UNCHECKED / 2);
    }

    fn check_stack_after(&mut self, instructions: usize) {
        if self.unchecked >= instructions {
            self.words.extend(Tree::leaf(Head::CheckStack, Detail::None).handler());
            self.unchecked = 0;
        }
    }

    pub(super) fn define(&mut self, label: Label) {
        self.labels.insert((self.function(), label), self.words.len());
    }

    /// Lets the second tier hand over here, and with `ticks` take over too. `pins` are the slots of the pins.
    pub(super) fn meet(&mut self, block: Option<BasicBlock>, pins: [i64; 3], ticks: bool) {
        let point = (self.function(), block);
        self.landings.push((point, self.words.len(), pins));
        if ticks {
            let words = [self.ticks.len() as i64].into_iter().chain(pins);
            self.ticks.push(point);
            self.write(&Tree::leaf(Head::Tick, Detail::Words(words.collect())));
        }
    }

    /// Writes the handler of `tree`, then the words of its nodes in the order of evaluation.
    pub(super) fn write(&mut self, tree: &Tree) {
        self.check_stack_after(MOST_UNCHECKED);
        self.unchecked += 1;
        let mut site = self.words.len() * WORD_BYTES;
        self.words.push(tree.handler().expect("the instruction set covers every plain instruction"));
        tree.visit(&mut |node| {
            if let Some(address) = node.check {
                self.origins.push((site, self.function(), address));
                site += 1;
            }
            match &node.detail {
                Detail::Place(slot, _) if node.head == Head::Frame => self.words.push(slot.offset()),
                Detail::Place(..) | Detail::None => {}
                Detail::Word(word) => self.words.push(*word),
                Detail::Words(words) => self.words.extend(words),
                Detail::Target(label) => self.refer(self.function(), Some(*label)),
                Detail::Call(call) => self.write_call(call),
            }
        });
    }

    fn write_call(&mut self, call: &CallDetail) {
        self.words.push(call.frame_end.offset());
        self.words.push((call.copies.len() / COPIES_IN_A_GROUP) as i64);
        self.words.extend(call.copies.iter().flat_map(|(from, to)| [from.offset(), to.offset()]));
        self.refer(call.callee, None);
        self.words.push(call.result.offset());
        self.unchecked = 0;
    }

    fn refer(&mut self, function: FunctionIndex, label: Option<Label>) {
        self.references.push((self.words.len(), function, label));
        self.words.push(0);
    }

    pub(super) fn finish(mut self, main: FunctionIndex, frames: Frames) -> Code {
        let base = self.words.as_ptr().addr();
        for (word, function, label) in self.references {
            let position = label.map_or(self.entries[function], |label| self.labels[&(function, label)]);
            self.words[word] = (base + position * WORD_BYTES) as i64;
        }
        Code {
            words: self.words,
            entry: self.entries[main],
            frames,
            origins: self.origins,
            ticks: self.ticks,
            landings: self.landings,
        }
    }
}
