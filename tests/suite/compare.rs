//! `simpc compare`.

use serde_json::Value;

use crate::support::{SUM, simpc_line};

#[test]
fn the_table_has_a_row_a_level_and_a_verdict() {
    let compared = simpc_line("compare - 100").stdin(SUM).succeeds();
    let first_words: Vec<_> =
        compared.stdout.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(first_words, ["level", "-O0", "-O1", "-O2", "The"]);
    compared.shows("The outputs agree: 0 lines printed, then the result 4950.").says_nothing();
}

#[test]
fn the_counts_are_those_that_other_commands_show() {
    let compared = simpc_line("compare - 10 --format json --passes dce").stdin(SUM).succeeds();
    let json: Value = serde_json::from_str(&compared.stdout).unwrap();
    assert_eq!(json["agree"], true);
    for (row, option) in ["-O0", "-O1", "-O2", "--passes dce"].into_iter().enumerate() {
        let row = &json["levels"][row];
        let ssa = simpc_line(&format!("--emit opt - {option}")).stdin(SUM).succeeds().stdout;
        let phis = ssa.matches("phi(").count();
        assert_eq!((&row["phis"], &row["ssa_size"]), (&phis.into(), &(ssa.lines().count() - phis).into()));
        assert_eq!(row["size"], ssa.lines().count());
        let executed = format!("instructions executed: {}\n", row["instructions_executed"]);
        simpc_line(&format!("run - 10 --stats {option}")).stdin(SUM).succeeds().says(&executed);
    }
}

#[test]
fn warnings_and_the_note_come_once() {
    let compared = simpc_line("compare -").stdin("unused = 1; return input;").succeeds();
    assert_eq!(compared.stderr.matches("warning:").count(), 1);
    assert_eq!(compared.stderr.matches("none was given").count(), 1);
}

#[test]
fn a_trap_at_every_level_agrees_and_a_limit_decides_nothing() {
    let trapped = simpc_line("compare - 0").stdin("print(1); return 5 / input;").exits(3);
    trapped.shows("agree: 1 line printed, then a trap").says("<stdin>:1:18");
    let endless = simpc_line("compare - --max-steps 100").stdin("while true { nop; }").exits(4);
    endless.shows("cannot be compared").says("--max-steps");
}
