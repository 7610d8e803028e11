//! Any bytes as the body of a bytecode file with a valid checksum: they are rejected, or run safely.

#![no_main]

use std::hint::black_box;

use simp_compiler::{Diagnostic, bytecode};
use simp_runtime::Limits;
use simp_testing::{Behaviour, Choices, check_tiers};
use simp_vm::{Counting, interpret};

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    // As a whole file they try the header.
    black_box(bytecode::decode(body).is_ok());
    let module = match bytecode::decode(&bytecode::seal(body)) {
        Ok(module) => module,
        Err(error) => return drop(black_box(error.to_string())),
    };
    black_box(module.to_string());

    check_tiers(&module, 5, &mut Choices::from_seed(body.len() as u64)).unwrap_or_else(|fault| panic!("{fault}"));

    let limits = Limits::default().with_max_depth(200).with_max_memory(1 << 20);
    for input in [0, 5] {
        let run = |limits| Behaviour::of(|output| interpret(&module, input, &limits, Counting::Off, output));
        let limited = run(limits.with_max_steps(10_000));
        // A trap is shown with places that the file gives.
        for site in limited.outcome.result.as_ref().err().into_iter().flat_map(|error| &error.stack) {
            black_box(Diagnostic::error("trap").at(site.span, "here").render(&module.source, false));
        }
        // Without a step limit the VM runs other code, which must agree.
        if !limited.was_cut_short() {
            let unlimited = run(limits);
            assert_eq!(
                (limited.output, limited.outcome.result),
                (unlimited.output, unlimited.outcome.result)
            );
        }
    }
});
