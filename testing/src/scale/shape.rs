//! The shapes of very large program that are known to be hard.
//!
//! Every value depends on `input` and reaches the result, so that an optimizer cannot make a
//! program small early and skip the work. All of them run in a moment for small inputs.

use std::fmt::{self, Write};

/// A way for a program to be large.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Shape {
    /// A straight line with a new variable a statement, half of them live for half the program.
    StraightLine,
    /// `if`s in a row, each with a variable of its own.
    Ifs,
    /// Loops in a row, each with a counter of its own.
    Loops,
    /// Small functions, each called from the main program, and every other one from its successor.
    Functions,
    /// One `else if` chain.
    ElseIfChain,
    /// One sum. Two statements' worth of text make a term, so 200,000 give 100,000 terms.
    LongSum,
    /// Nests of loops, 1,000 deep.
    LoopNests,
    /// Tests of one state, each of which sets the state that the next one tests.
    States,
    /// One conjunction, gathered in a flag a term at a time.
    Conjunction,
    /// Checks that run while a flag holds, and report once it does not.
    Checks,
    /// A function that prints very many values, and as many calls of it.
    WideCalls,
}

impl Shape {
    /// Every shape.
    pub const ALL: [Self; 11] = [
        Self::StraightLine,
        Self::Ifs,
        Self::Loops,
        Self::Functions,
        Self::ElseIfChain,
        Self::LongSum,
        Self::LoopNests,
        Self::States,
        Self::Conjunction,
        Self::Checks,
        Self::WideCalls,
    ];

    /// The text of a program of this shape with about `statements` statements.
    pub fn program(self, statements: usize) -> String {
        let write = match self {
            Self::StraightLine => straight_line,
            Self::Ifs => ifs,
            Self::Loops => loops,
            Self::Functions => functions,
            Self::ElseIfChain => else_if_chain,
            Self::LongSum => long_sum,
            Self::LoopNests => loop_nests,
            Self::States => states,
            Self::Conjunction => conjunction,
            Self::Checks => checks,
            Self::WideCalls => wide_calls,
        };
        let mut text = String::from("total = input;\n");
        write(&mut text, statements).expect("a string can be written to");
        text + "return total;\n"
    }
}

/// The name that the command line takes.
impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let value = clap::ValueEnum::to_possible_value(self).expect("no shape is hidden");
        formatter.pad(value.get_name())
    }
}

fn straight_line(text: &mut String, statements: usize) -> fmt::Result {
    let half = statements / 2;
    writeln!(text, "v0 = total + 1;")?;
    for n in 1..half {
        writeln!(text, "v{n} = v{} * 3 + {n};", n - 1)?;
    }
    for n in half.max(1)..statements {
        writeln!(text, "v{n} = v{} * 5 - v{};", n - 1, n - half.max(1))?;
    }
    writeln!(text, "total = v{};", statements.max(1) - 1)
}

fn ifs(text: &mut String, statements: usize) -> fmt::Result {
    for n in 0..statements / 4 {
        let (divisor, rest) = (n % 5 + 2, n % 2);
        writeln!(
            text,
            "if total % {divisor} == {rest} {{ x{n} = total + {n}; }} else {{ x{n} = input - {n}; }}"
        )?;
        writeln!(text, "total = total + x{n} / 2;")?;
    }
    Ok(())
}

fn loops(text: &mut String, statements: usize) -> fmt::Result {
    for n in 0..statements / 4 {
        writeln!(text, "i{n} = 0;")?;
        writeln!(text, "while i{n} < input {{ total = total + i{n} * {n}; i{n} = i{n} + 1; }}")?;
    }
    Ok(())
}

fn functions(text: &mut String, statements: usize) -> fmt::Result {
    for n in 0..statements / 5 {
        let value = if n % 2 == 0 { format!("a + b * {n}") } else { format!("f{}(b, a)", n - 1) };
        writeln!(
            text,
            "func f{n}(a: int, b: int) int {{ c = {value}; if c < a {{ return a - c; }} return c; }}"
        )?;
        writeln!(text, "total = f{n}(total, input);")?;
    }
    Ok(())
}

fn else_if_chain(text: &mut String, statements: usize) -> fmt::Result {
    for n in 0..statements / 2 {
        write!(text, "if input == {n} {{ total = total * 3 + {n}; }}\nelse ")?;
    }
    writeln!(text, "if input < 0 {{ total = 1; }}")
}

fn long_sum(text: &mut String, statements: usize) -> fmt::Result {
    write!(text, "total = total")?;
    for n in 0..statements / 2 {
        write!(text, "\n    + input / {}", n + 2)?;
    }
    writeln!(text, ";")
}

fn loop_nests(text: &mut String, statements: usize) -> fmt::Result {
    const DEPTH: usize = 1000;
    let loops = statements / 3;
    for outermost in (0..loops).step_by(DEPTH) {
        let nest = outermost..loops.min(outermost + DEPTH);
        // The bound is 0 or 1, or else the nest would never finish.
        for n in nest.clone() {
            writeln!(text, "i{n} = 0; while i{n} < input % 2 {{")?;
        }
        writeln!(text, "total = total * 3 + i{outermost} + 1;")?;
        for n in nest.rev() {
            writeln!(text, "i{n} = i{n} + 1; }}")?;
        }
    }
    Ok(())
}

fn states(text: &mut String, statements: usize) -> fmt::Result {
    (0..statements / 2).try_for_each(|n| writeln!(text, "if total == {n} {{ total = {}; }}", n + 1))
}

fn conjunction(text: &mut String, statements: usize) -> fmt::Result {
    writeln!(text, "ok = true;")?;
    (0..statements).try_for_each(|n| writeln!(text, "ok = ok && input != {};", n + 1))?;
    writeln!(text, "if ok {{ total = total + 1; }}")
}

fn checks(text: &mut String, statements: usize) -> fmt::Result {
    writeln!(text, "ok = input >= 0;")?;
    for n in 0..statements / 3 {
        writeln!(text, "if ok {{ ok = input != {}; }} else {{ print({n}); }}", n + 1)?;
    }
    writeln!(text, "if ok {{ total = total + 1; }}")
}

fn wide_calls(text: &mut String, statements: usize) -> fmt::Result {
    writeln!(text, "func show(x: int) {{ print(x{}); }}", ", x".repeat(statements / 3))?;
    (0..statements / 3).try_for_each(|n| writeln!(text, "if input == {n} {{ show(total); }}"))
}
