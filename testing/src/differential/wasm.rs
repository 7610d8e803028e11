//! The WebAssembly back end against the oracle. A module tells the line of a trap, and no call stack.

use simp_compiler::Source;
use simp_runtime::{Limit, Stop, Value};

use super::Behaviour;
use crate::{WasmHost, WasmRun};

/// The instructions that a run gets if its oracle did not finish either.
const STEPS_OF_A_SAMPLE: u64 = 20_000;

/// Runs `module` on each input, beside what the oracle did. `patient` gives the oracle far more steps.
pub(super) fn compare<'a>(
    module: &[u8],
    source: &Source,
    runs: impl Iterator<Item = (i64, &'a Behaviour)>,
    patient: impl Fn(i64) -> Behaviour,
) -> Result<(), String> {
    // One instance serves every input, so a run must also leave nothing to the next.
    let mut host = WasmHost::new(module, 64 << 20)?;
    for (input, expected) in runs {
        let ample = if expected.was_cut_short() { STEPS_OF_A_SAMPLE } else { ample_steps(expected, source) };
        let actual = host.run(input, ample);
        let is_endless = |oracle: &Behaviour| matches!(oracle.stop(), Some(Stop::Limit(Limit::Steps(_))));
        let agrees = if is_endless(expected) && !was_cut_short(&actual) {
            let patient = patient(input);
            !is_endless(&patient) && admits(&patient, &actual, source)
        } else {
            admits(expected, &actual, source)
        };
        if !agrees {
            let same = expected.output.lines().zip(actual.output.lines()).take_while(|(a, b)| a == b).count();
            let (expected, lines) =
                (expected.describe(same, source), actual.output.lines().skip(same).take(3));
            let (lines, ending) = (lines.collect::<Vec<_>>(), actual.result);
            return Err(format!(
                "on input {input}, WebAssembly differs\nexpected, {expected}\nactual: {lines:?}, {ending:?}"
            ));
        }
    }
    Ok(())
}

/// Far more than the oracle's steps can stand for. wasmi also counts the bytes that are cleared.
fn ample_steps(oracle: &Behaviour, source: &Source) -> u64 {
    (oracle.outcome.steps.unwrap_or(0) + 1000) * (10_000 + source.text().len() as u64)
}

fn was_cut_short(run: &WasmRun) -> bool {
    matches!(run.result, Err((Stop::Limit(_), _)))
}

fn admits(expected: &Behaviour, actual: &WasmRun, source: &Source) -> bool {
    let (result, shown) = match &expected.outcome.result {
        _ if expected.was_cut_short() => {
            let stopped_sooner = was_cut_short(actual) && expected.output.starts_with(&actual.output);
            return stopped_sooner || actual.output.starts_with(&expected.output);
        }
        Ok(result) => (Ok(result.map(Value::as_number)), result.map(|result| format!("{result}\n"))),
        Err(error) => (Err((error.stop, source.line(error.stack[0].span.start))), None),
    };
    actual.result == result
        && expected.output.strip_prefix(&actual.output) == Some(&shown.unwrap_or_default())
}
