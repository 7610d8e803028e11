//! The two tiers of the VM must agree on everything: even on steps, and on where a limit is hit.

use simp_compiler::bytecode::Verified;
use simp_runtime::{Limit, Limits, Stop};
use simp_vm::{Counting, InstructionSet, Tiers, execute, native_code};

use super::behaviour::Behaviour;
use crate::Choices;

/// The steps after which a run is taken not to end.
const STEPS: u64 = 200_000;

/// Runs `module` in the interpreter, and then with machine code in a way and under limits that `choices` picks.
pub fn check_tiers(module: &Verified, input: i64, choices: &mut Choices) -> Result<(), String> {
    if native_code().is_err() {
        return Ok(());
    }
    let run = |tiers, limits: &Limits| {
        Behaviour::of(|output| execute(module, tiers, input, limits, Counting::Off, output))
    };
    let mut limits = Limits::default().with_max_steps(STEPS).with_max_memory(4 << 20);
    match choices.below(10) {
        0 => limits.max_depth = choices.below(6) as u64,
        1 => limits.max_steps = Some(choices.below(2000) as u64),
        _ => {}
    }
    let mut expected = run(Tiers::Interpreter, &limits);
    // Without a step limit both tiers run other code, which is safe to try once the run is known to end.
    if !matches!(expected.stop(), Some(Stop::Limit(Limit::Steps(_)))) && choices.chance(80) {
        (limits.max_steps, expected.outcome.steps) = (None, None);
    }
    let sets = InstructionSet::available();
    let tiers = match choices.below(6) {
        0 | 1 => Tiers::Random(choices.below(1000) as u64),
        2 => Tiers::Native,
        // Its short vectors suit the short loops of most programs.
        3 => Tiers::Vectors(sets[0]),
        _ => Tiers::Vectors(sets[choices.below(sets.len())]),
    };
    let actual = run(tiers, &limits);
    if (&expected.output, &expected.outcome) == (&actual.output, &actual.outcome) {
        return Ok(());
    }
    let same = expected.output.lines().zip(actual.output.lines()).take_while(|(a, b)| a == b).count();
    let [expected, actual] = [expected, actual]
        .map(|it| format!("{}\n  after {:?} steps", it.describe(same, &module.source), it.outcome.steps));
    Err(format!(
        "on input {input}, {tiers:?} differs from the interpreter under {limits:?}\nexpected, {expected}\nactual, {actual}"
    ))
}
