//! Any bytes as the choices of two generators that aim at machine code: of loops that step just past the
//! ends of arrays, and of bytecode that no compiler would write.

#![no_main]

use simp_testing::{Case, Choices, check_tiers, forged_module};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let choices = &mut Choices::from_bytes(bytes);
    if choices.chance(50) {
        simp_fuzz::check(&Case::sweeping(choices));
    } else {
        let module = forged_module(choices);
        check_tiers(&module, 3, choices).unwrap_or_else(|fault| panic!("{fault}\n{module}"));
    }
});
