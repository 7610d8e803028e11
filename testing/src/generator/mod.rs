//! Random SIMP programs that are well typed, and made of what optimizers get wrong.
//!
//! A program that traps at once tests little, so indexes, divisors and frees are safe by
//! construction, except where [`Generator::dares`] says otherwise. Every loop has a counter that
//! nothing else assigns and every recursion a depth, so a run is short unless it is meant never to
//! end. Each program draws its own mix of statements (swarm testing, after Groce et al.), which
//! gives the dense runs of one kind that an even mix seldom would.
//!
//! There is one statement a line, which the shrinker relies on.

mod array_loops;
mod arrays;
mod expression;
mod function;
mod loops;
mod scope;
mod statement;

use crate::Choices;
use function::Signature;
use scope::{Scope, Type};
use statement::Kind;

/// The text of a random program that the compiler must accept. One in eight is of plain loops over arrays.
pub fn simp_program(choices: &mut Choices) -> String {
    if choices.below(8) == 7 {
        return array_loops::program(choices, 10);
    }
    let mut generator = Generator::new(choices);
    generator.declare_functions();
    let mut parts: Vec<_> = (0..generator.signatures.len()).map(|index| generator.function(index)).collect();
    let place = generator.choices.below(parts.len() + 1);
    parts.insert(place, generator.main_program());
    parts.join("\n")
}

/// A value for `input`: mostly small, sometimes extreme.
pub fn input(choices: &mut Choices) -> i64 {
    if choices.chance(25) { expression::awkward_number(choices) } else { choices.int(-3..=12) }
}

struct Generator<'a, 'bytes> {
    choices: &'a mut Choices<'bytes>,
    /// This program's weight for each kind of statement.
    mix: Vec<(usize, Kind)>,
    /// How many in a hundred of the operations that could trap are left free to.
    daring: usize,
    /// How many in a hundred constants are awkward ones.
    awkwardness: usize,
    signatures: Vec<Signature>,
    body: Body,
}

/// The function, or main program, that is being written.
#[derive(Default)]
struct Body {
    text: String,
    indentation: usize,
    /// Its place among the signatures. The main program comes after them all.
    index: usize,
    result: Option<Type>,
    scope: Scope,
    /// The loops around this point, outermost first.
    loops: Vec<loops::Loop>,
    /// How many more statements it may have before blocks stop nesting.
    room: usize,
    /// An estimate of the most statements that one call executes.
    cost: usize,
    /// What calls and loops may bring the cost up to.
    budget: usize,
    calls: usize,
    recursive_calls: usize,
}

impl<'a, 'bytes> Generator<'a, 'bytes> {
    fn new(choices: &'a mut Choices<'bytes>) -> Self {
        let mut mix = Kind::WEIGHTS.to_vec();
        // The first kind is always in the mix, so that the mix is never empty.
        for (weight, _) in &mut mix[1..] {
            *weight *= choices.weighted(&[(5, 1), (3, 0), (2, 4)]);
        }
        let daring = choices.weighted(&[(6, 0), (3, 2), (1, 10)]);
        let awkwardness = *choices.pick(&[0, 5, 15, 50]);
        Self { choices, mix, daring, awkwardness, signatures: Vec::new(), body: Body::default() }
    }

    /// Whether to leave the next operation free to trap.
    fn dares(&mut self) -> bool {
        self.choices.chance(self.daring)
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.body.cost += self.body.trips();
        self.body.text.extend(std::iter::repeat_n("    ", self.body.indentation));
        self.body.text.extend([line.as_ref(), "\n"]);
    }

    /// Writes `header {` and the inside of the block, whose new variables are then forgotten.
    fn open(&mut self, header: impl AsRef<str>, inside: impl FnOnce(&mut Self)) {
        self.line(format!("{} {{", header.as_ref()));
        let outside = self.body.scope.mark();
        self.body.indentation += 1;
        inside(self);
        self.body.indentation -= 1;
        self.body.scope.return_to(outside);
    }

    /// Writes a whole block.
    fn block(&mut self, header: impl AsRef<str>, inside: impl FnOnce(&mut Self)) {
        self.open(header, inside);
        self.line("}");
    }

    /// Writes an `if` and its `else`. `inside` is told which way the condition went.
    fn if_else(&mut self, condition: &str, mut inside: impl FnMut(&mut Self, bool)) {
        self.open(format!("if {condition}"), |this| inside(this, true));
        self.block("} else", |this| inside(this, false));
    }
}

impl Body {
    /// The most times that this point is reached in one call.
    fn trips(&self) -> usize {
        self.loops.iter().map(|enclosing| enclosing.trips).product()
    }

    /// Whether something that costs `cost` each time it is reached fits here.
    fn affords(&self, cost: usize) -> bool {
        self.cost + self.trips() * cost <= self.budget
    }
}
