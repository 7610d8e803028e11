//! `tiers`: `auto` beside `vm` and `native`, on programs that make the choice between them hard.

use std::fs;

use anyhow::Result;
use simp_testing::Run;

use crate::{
    contest::contest,
    process::Invocation,
    report::{Table, hardware, milliseconds, times},
    tools::Simpc,
};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// How many times each command is run.
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    #[command(flatten)]
    simpc: Simpc,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<()> {
    let (simpc, scratch) = (arguments.simpc.binary()?, tempfile::tempdir()?);
    let file = scratch.path().join("shape.simp");
    let commands = ["--engine=auto", "--engine=vm", "--engine=native"]
        .map(|engine| Invocation::new(&simpc).with("run").with(engine).with(&file));
    let mut table = Table::new(["Program", "Input", "auto", "vm", "native", "auto over the better"]);
    for (name, text, least_input) in shapes() {
        eprintln!("running {name}");
        fs::write(&file, text)?;
        // The hardest run is one that ends about when compiling would have paid.
        for input in [least_input, 4 * least_input] {
            let output = commands[2].clone().with(input.to_string()).measure()?.stdout;
            let usage = contest(&commands, &Run { input, output, traps: false }, arguments.rounds)?;
            let lag = usage[0].seconds / usage[1].seconds.min(usage[2].seconds);
            let figures = usage.iter().map(|usage| milliseconds(usage.seconds));
            table.row(name, [input.to_string()].into_iter().chain(figures).chain([times(lag)]));
        }
    }
    println!(
        "{table}\nCPU time of the whole process, the least of {} runs. {}.",
        arguments.rounds,
        hardware()
    );
    Ok(())
}

/// Each program's name, its text, and an input on which it takes about 0.1 seconds.
fn shapes() -> Vec<(&'static str, String, i64)> {
    let each =
        |count: usize, text: &str| (0..count).map(|k| text.replace('#', &k.to_string())).collect::<String>();
    let branches =
        |count| each(count, "if x % 5 == # % 3 { x = x * 3 + #; } else { x = x + # / (x * 2 + 1); }\n");
    let sums = |count| each(count, "x = x * 5 + y + #; y = y + x / 4;\n");
    let early = |lines| {
        format!(
            "func f(x: int, last: int) int {{ if x < last {{ return x + 1; }} {} return x; }}",
            branches(lines)
        )
    };
    let hot = |body: &str| format!("i = 0; while i < input {{ {body} i = i + 1; }}");
    let program =
        |functions: &str, main: &str| format!("{functions}\nx = 1; y = 2; s = 0; {main} return s + x + y;");
    let (call, last_call) = ("s = s + f(i, input - 1);", "s = s + f(s, 0);");
    let cold = format!("if s == -5 {{ {} }}", branches(800));
    let functions = format!(
        "func g#(x: int) int {{ y = #; if x == 77 {{ return g#(x + 1) / 2; }} {} return (x + y) % 1000; }}\n",
        sums(20)
    );
    let late_call = format!("if i > input / 4 {{ {call} }} else {{ s = s + i % 7; }}");
    let short_loop =
        format!("j = 0; while j < i % 3 {{ if s < 0 {{ {} }} s = s + j; j = j + 1; }}", branches(12));
    let open_loop = format!("i = 0; while i * i < input * input {{ {} i = i + 1; }}", sums(1000));
    vec![
        ("a giant that returns at once", program(&early(600), &(hot(call) + last_call)), 10_000_000),
        ("the same, called only later", program(&early(600), &(hot(&late_call) + last_call)), 15_000_000),
        (
            "a cold giant around a brief call",
            program(&early(25), &(hot(&[call, &cold].concat()) + last_call)),
            10_000_000,
        ),
        ("a cold giant around a brief loop", program("", &hot(&(short_loop + &cold))), 8_000_000),
        ("a giant loop", program("", &hot(&sums(1000))), 10_000),
        ("a giant loop with no forecast", program("", &open_loop), 10_000),
        (
            "a hundred functions",
            program(&each(100, &functions), &hot(&each(100, "s = s + g#(s + i);"))),
            8000,
        ),
        ("loops one after another", program("", &each(150, &hot(&sums(15)))), 5000),
    ]
}
