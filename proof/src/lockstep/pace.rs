//! Decides which program goes on when the two have stopped at different things.
//!
//! This is guesswork. Any choice is sound, and a poor one loses the proof.

use std::collections::VecDeque;

use simp_compiler::ir::{Operand, Operation, Terminator};

use super::state::{Facts, Runner, Side, State, Stop};
use crate::term::{Term, Terms};

/// How many stops ahead a program is followed, to see whether it comes to where the other waits.
const LOOKAHEAD: usize = 64;
/// How many steps of a loop are taken on trial, when each program may have one.
pub(super) const TRIAL_STEPS: u64 = 3_000;

/// The program that comes soonest to where the other waits, if it alone passes tests and steps into calls.
pub(super) fn one_behind<'a>(terms: &mut Terms, state: &State<'a>, stops: &[Stop<'a>; 2]) -> Option<Side> {
    // In a tie a test goes first. Stepping into a call that the other is about to make may never end.
    let order = if matches!(stops[0], Stop::Call(..)) { [Side::Answer, Side::Task] } else { Side::BOTH };
    let mut pending = VecDeque::from(order.map(|side| (side, state.clone(), stops[side].clone())));
    let (mut seen, end) = (Vec::new(), terms.work + 20 * TRIAL_STEPS);
    while let Some((side, state, stop)) =
        pending.pop_front().filter(|_| seen.len() < LOOKAHEAD && terms.work < end)
    {
        for mut next in super::moves(terms, state, side, &stop) {
            let mut stops = stops.clone();
            let steps = if stops[side.other()] == Stop::Round { 0 } else { 4 * TRIAL_STEPS };
            stops[side] = next.runners[side].run(terms, &mut next.facts, steps);
            if stops == [Stop::Round, Stop::Round] || next.are_in_step(terms, stops.each_ref()) {
                return Some(side);
            }
            let arrival = (side, next.runners[side].places(), stops[side].clone());
            let is_known = |(other, places, _): &(Side, _, _)| *other == side && *places == arrival.1;
            // An access has three checks at one place.
            if seen.iter().filter(|it| is_known(it)).count() < 3 && !seen.contains(&arrival) {
                pending.push_back((side, next, stops[side].clone()));
                seen.push(arrival);
            }
        }
    }
    None
}

/// Brings two programs that are both going round on known tests to the same round.
///
/// One may have peeled or rotated its loop. So each is taken to the first test that compares the same values
/// as one of the other, and that it makes only once.
pub(super) fn align(terms: &mut Terms, state: &mut State<'_>) {
    let trails = state.runners.each_ref().map(|runner| trail(terms, runner.clone(), state.facts.clone()));
    let only =
        |trail: &[(usize, _)], compared| match *Vec::from_iter(trail.iter().filter(|it| it.1 == compared)) {
            [&(steps, _)] => Some(steps),
            _ => None,
        };
    let common = trails[0]
        .iter()
        .find_map(|&(_, compared)| Some([only(&trails[0], compared)?, only(&trails[1], compared)?]));
    let steps = common.unwrap_or(trails.each_ref().map(|trail| trail.first().map_or(0, |&(steps, _)| steps)));
    for (runner, steps) in state.runners.iter_mut().zip(steps) {
        _ = (0..steps).try_for_each(|_| runner.step(terms, &mut state.facts));
    }
}

/// The next few branches of `runner`: after how many steps each comes, and the values that it compares.
fn trail(terms: &mut Terms, mut runner: Runner<'_>, mut facts: Facts) -> Vec<(usize, [Term; 2])> {
    let (mut trail, end) = (Vec::new(), terms.work + TRIAL_STEPS);
    for steps in 0.. {
        let body = runner.body();
        if runner.instruction().is_none()
            && let Terminator::Branch { condition, .. } =
                body.function.blocks[runner.place().block].terminator
        {
            let compared = |operand| match body.definition(operand) {
                Some(&Operation::Binary { operator, left, right }) if operator.is_comparison() => {
                    Some([left, right])
                }
                _ => None,
            };
            // `!(i < n)` compares the result of a comparison.
            let mut operands = compared(condition).unwrap_or([condition, Operand::Constant(0)]);
            operands = operands.into_iter().find_map(compared).unwrap_or(operands);
            let mut values = operands.map(|operand| runner.read(terms, &mut facts, operand));
            values.sort_unstable();
            trail.push((steps, values));
        }
        if terms.work > end || runner.step(terms, &mut facts).is_err() {
            break;
        }
    }
    trail
}
