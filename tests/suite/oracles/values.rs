//! Signs against the textbook's tables, and ranges against the values of real runs.

use std::collections::BTreeMap;

use serde_json::Value as Json;
use simpc::{Analysis, Limits, Nodes, Stage, Word};

use super::{Function, cases};

/// A variable that is ⊥ is left out.
type State = BTreeMap<String, char>;

/// A row for each sign of the left operand, and a column for each of the right one: −, 0, +.
fn rule(operator: &str) -> [&str; 3] {
    match operator {
        "+" => ["−−⊤", "−0+", "⊤++"],
        "-" => ["⊤−−", "+0−", "++⊤"],
        "*" => ["+0−", "000", "−0+"],
        "/" | "%" => ["⊤⊥⊤", "0⊥0", "⊤⊥⊤"],
        "<" => ["⊤++", "00+", "00⊤"],
        "<=" => ["⊤++", "0++", "00⊤"],
        ">" => ["⊤00", "+00", "++⊤"],
        ">=" => ["⊤00", "++0", "++⊤"],
        "==" => ["⊤00", "0+0", "00⊤"],
        "!=" => ["⊤++", "+0+", "++⊤"],
        _ => panic!("`{operator}` has no rule"),
    }
}

fn join(one: char, other: char) -> char {
    match (one, other) {
        ('⊥', only) | (only, '⊥') => only,
        _ if one == other => one,
        _ => '⊤',
    }
}

fn sign(word: &str, state: &State) -> char {
    match word.parse::<i64>() {
        Ok(number) => ['−', '0', '+'][(number.signum() + 1) as usize],
        Err(_) => state.get(word).copied().unwrap_or('⊥'),
    }
}

fn evaluate(words: &[String], state: &State) -> char {
    let places = |word| {
        let sign = sign(word, state);
        "−0+".chars().enumerate().filter(move |&(_, it)| sign == it || sign == '⊤').map(|(place, _)| place)
    };
    match words {
        [first, ..] if ["call", "ref", "len", "alloc"].contains(&&**first) => '⊤',
        [left, operator, right] => places(left)
            .flat_map(|row| places(right).map(move |column| rule(operator)[row].chars().nth(column).unwrap()))
            .fold('⊥', join),
        _ => sign(&words[0], state),
    }
}

/// The state after each line that can be reached, by pushing states along the edges until none rises.
fn signs_after(function: &Function) -> BTreeMap<usize, State> {
    let on_entry: State = function.parameters.iter().map(|name| (name.clone(), '⊤')).collect();
    let (mut after, mut pending) = (BTreeMap::<usize, State>::new(), vec![(None, 0, on_entry)]);
    let mut before = after.clone();
    while let Some((from, at, mut arriving)) = pending.pop() {
        let line = &function.lines[at];
        let is_taken = |label: &String| function.lines.iter().position(|line| line.label == *label) == from;
        let by_phis = line.phis.iter().map(|(name, operands)| {
            (name.clone(), sign(&operands.iter().find(|operand| is_taken(&operand.0)).unwrap().1, &arriving))
        });
        arriving.extend(by_phis.collect::<Vec<_>>());
        let state = before.entry(at).or_default();
        arriving
            .into_iter()
            .for_each(|(name, new)| _ = state.insert(name.clone(), join(sign(&name, state), new)));
        let mut state = state.clone();
        state.extend(line.destination.clone().map(|name| (name, evaluate(&line.words, &state))));
        state.retain(|_, sign| *sign != '⊥');
        if after.insert(at, state.clone()).as_ref() != Some(&state) {
            pending.extend(function.successors(at).into_iter().map(|next| (Some(at), next, state.clone())));
        }
    }
    after
}

fn state(facts: &Json) -> State {
    let signs = facts.as_object().unwrap().iter().filter(|(_, sign)| *sign != "⊥");
    signs.map(|(name, sign)| (name.clone(), sign.as_str().unwrap().parse().unwrap())).collect()
}

#[test]
fn signs_are_the_least_solution_of_the_textbook_rules() {
    for case in cases(24, &[Stage::Pa, Stage::Pa, Stage::Ssa]) {
        let found = case.facts(Analysis::Signs, |_| {});
        let by_blocks = case
            .facts(Analysis::Signs, |request| (request.nodes, request.iterations) = (Nodes::Blocks, true));
        for function in case.functions() {
            for (at, expected) in signs_after(&function) {
                let label = &function.lines[at].label;
                assert_eq!(state(&found[&function.key][label]["out"]), expected, "at {label}");
                if let Some(block) = by_blocks[&function.key].get(label) {
                    assert_eq!(block["in"], found[&function.key][label]["in"]);
                    assert_eq!(block["iterations"].as_array().unwrap().last(), Some(&block["in"]));
                }
            }
        }
    }
}

#[test]
fn every_value_of_a_run_is_in_its_range() {
    let mut bounded = 0;
    for case in cases(60, &[Stage::Ssa, Stage::Opt]) {
        let found = case.facts(Analysis::Ranges, |request| request.iterations = true);
        for input in [-1, 0, 3, 12] {
            let mut machine =
                case.compiler.machine(&case.source, case.stage, input, &Limits::default()).unwrap();
            while let Some(step) = machine.step() {
                for (name, word) in step.writes {
                    let Word::Number(value) = word else { continue };
                    let fact = &found[machine.function().unwrap_or("main")][&name];
                    let [low, high] = ["low", "high"].map(|end| fact["range"][end].as_i64().unwrap());
                    assert!(
                        (low..=high).contains(&value) && (value != 0 || fact["range"]["zero"] == true),
                        "{name}"
                    );
                    assert_eq!(fact["iterations"].as_array().unwrap().last(), Some(&fact["range"]));
                    bounded += usize::from(low < high && high < i64::MAX);
                }
            }
        }
    }
    assert!(bounded > 100, "only {bounded} values had a bound");
}
