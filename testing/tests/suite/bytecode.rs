//! The bytecode: its quality, its verifier and its files.

use std::io;

use simp_compiler::{
    Diagnostics, Source, Span,
    bytecode::{self, Address, Function, Instruction, LoadError, Module, Operand, Register, Verified},
    opt::Level,
    pipeline::{Language, Options, Pipeline},
};
use simp_runtime::{Limits, Stop, Trap, Value};
use simp_testing::Choices;
use simp_vm::{Counting, interpret};

/// A file that format version 1 wrote, from `version-1.simp`. It must never be regenerated.
const VERSION_1: &[u8] = include_bytes!("../fixtures/version-1.simpb");
const HEADER_BYTES: usize = 24;

pub(crate) fn compile(text: &str, level: Level) -> Verified {
    let source = Source::new("test.simp", text);
    Pipeline::new(&source, Language::Simp, &Options::at(level), &mut Diagnostics::default())
        .bytecode()
        .unwrap()
}

#[test]
fn the_loop_of_sum_runs_no_moves() {
    for level in [Level::O0, Level::O1, Level::O2] {
        let module = compile(include_str!("../../../programs/cases/sum.simp"), level);
        let code = &module.functions[module.main()].code;
        let back_edge = |(address, instruction): (Address, &Instruction)| {
            instruction.target().filter(|&target| target <= address).map(|target| target..=address)
        };
        let body = code.iter().find_map(back_edge).unwrap();
        let is_move = |(address, instruction): (Address, &Instruction)| {
            body.contains(&address) && matches!(instruction, Instruction::Move { .. })
        };
        assert!(!code.iter().any(is_move), "{module}");
    }
}

#[test]
fn a_version_1_file_still_runs() {
    let module = bytecode::decode(VERSION_1).unwrap();
    let run = |input| {
        let mut output = Vec::new();
        let outcome = interpret(&module, input, &Limits::default(), Counting::Off, &mut output);
        (String::from_utf8(output).unwrap(), outcome.result)
    };
    let printed = "7 -3 10 0 2 true true false false false true\n3 true 120\n";
    assert_eq!(run(2), (printed.to_owned(), Ok(Some(Value::Bool(true)))));

    let error = run(0).1.unwrap_err();
    assert_eq!(error.stop, Stop::Trap(Trap::DivisionByZero { dividend: 12 }));
    let stack: Vec<_> = error
        .stack
        .iter()
        .map(|site| (site.function.as_deref(), &module.source.text()[site.span.range()]))
        .collect();
    assert_eq!(stack, [(Some("share"), "total / parts"), (None, "share(12, input)")]);
}

#[test]
fn every_truncation_and_every_changed_byte_is_noticed() {
    for length in 0..VERSION_1.len() {
        assert_eq!(bytecode::decode(&VERSION_1[..length]), Err(LoadError::Truncated));
        let mut changed = VERSION_1.to_vec();
        changed[length] ^= 0x10;
        let expected = match length {
            0..8 => LoadError::NotBytecode,
            8..12 => LoadError::Newer(1 | (0x10 << (8 * (length - 8)))),
            _ => LoadError::Altered,
        };
        assert_eq!(bytecode::decode(&changed), Err(expected));
    }
}

#[test]
fn damage_behind_a_valid_checksum_is_rejected_or_runs_safely() {
    let limits = Limits::default().with_max_steps(2_000).with_max_depth(50).with_max_memory(1 << 20);
    let code_starts = HEADER_BYTES + bytecode::decode(VERSION_1).unwrap().source.text().len();
    let (mut choices, mut ran) = (Choices::from_seed(1), 0);
    for _ in 0..5_000 {
        let mut file = VERSION_1.to_vec();
        for _ in 0..=choices.below(2) {
            file[code_starts + choices.below(VERSION_1.len() - code_starts)] = choices.below(14) as u8;
        }
        if let Ok(module) = bytecode::decode(&bytecode::seal(&file[HEADER_BYTES..])) {
            ran += 1;
            assert!(interpret(&module, 2, &limits, Counting::On, &mut io::sink()).steps <= limits.max_steps);
        }
    }
    assert!(ran > 250, "only {ran} files got past the verifier");
}

#[test]
fn the_verifier_names_the_rule_that_is_broken() {
    let valid = compile("a = int[input]; a[0] = input; return a[0];", Level::O0);
    let [number, array, missing] = [0, 1, 99].map(Register::from_u32);
    let first = Address::from_u32(0);
    let rejection = |damage: &dyn Fn(&mut Function)| {
        let mut module = Module::clone(&valid);
        damage(&mut module.functions[valid.main()]);
        module.verify().unwrap_err().to_string()
    };
    for (instruction, rule) in [
        (Instruction::Free { array: number }, "a number is used as an array"),
        (Instruction::Free { array: missing }, "no such register"),
        (Instruction::Move { destination: array, source: Operand::Constant(8) }, "wrong shape"),
        (Instruction::Length { destination: array, array }, "wrong shape"),
        (Instruction::Load { destination: array, array, index: Operand::Constant(0) }, "wrong shape"),
        (Instruction::Jump { target: Address::from_u32(99) }, "leaves the function"),
        (
            Instruction::Call { destination: None, callee: valid.main(), arguments: [].into() },
            "no such function",
        ),
        (Instruction::Return { result: None }, "whether there is a result"),
    ] {
        let message = rejection(&|main| main.code[first] = instruction.clone());
        assert!(message.contains(rule), "{message}");
    }
    assert!(rejection(&|main| main.parameters = 2).contains("one number"));
    assert!(
        rejection(&|main| main.origins[first].span = Span::new(0..999)).contains("not within the source")
    );
    assert!(
        rejection(&|main| *main.code.values_mut().next_back().unwrap() = Instruction::Free { array })
            .contains("off the end")
    );
}

#[test]
fn an_array_register_that_was_never_written_is_a_dead_array() {
    let mut module = Module::clone(&compile("a = int[1]; while input > 0 { input = a[0]; }", Level::O0));
    let (main, first) = (module.main(), Address::from_u32(0));
    module.functions[main].code[first] = Instruction::Jump { target: Address::from_u32(1) };
    let outcome = interpret(&module.verify().unwrap(), 1, &Limits::default(), Counting::Off, &mut io::sink());
    assert_eq!(outcome.result.unwrap_err().stop, Stop::Trap(Trap::DeadArray));
}

#[test]
fn a_number_register_that_was_never_written_is_zero_whatever_the_stack_held() {
    let text = "func dirty(n: int) int { a = n + 1; b = n + 2; print(); return a * b; }
        func count(n: int) int { total = 5; while n > 0 { total = total + 1; n = n - 1; } return total; }
        return dirty(input) * 0 + count(input);";
    let mut module = Module::clone(&compile(text, Level::O0));
    let count =
        module.functions.values_mut().find(|function| function.name.as_deref() == Some("count")).unwrap();
    count.code[Address::from_u32(0)] = Instruction::Jump { target: Address::from_u32(1) };
    let outcome = interpret(&module.verify().unwrap(), 3, &Limits::default(), Counting::Off, &mut io::sink());
    assert_eq!(outcome.result, Ok(Some(Value::Int(3))));
}
