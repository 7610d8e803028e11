//! The prover on random programs: it proves simpc's own work, and no mutant that behaves differently.

use simp_testing::{Case, Choices, Mutants, Shares};

use crate::programs_for;

#[test]
fn translations_and_passes_are_proved() {
    let mut shares = Shares::default();
    for seed in 0..programs_for(2, 20, 150) {
        let Case { text, language, .. } = Case::of_seed(seed);
        let proved =
            shares.prove_translations(&text, language).and_then(|()| shares.prove_passes(&text, language));
        proved.unwrap_or_else(|fault| panic!("seed {seed}: {fault}\n{text}"));
    }
    for name in ["--munch v1", "--emit relabelled -O0", "--emit relabelled -O1"] {
        assert!(shares.of(name) >= 0.98, "{shares}");
    }
    assert!(shares.of(Shares::PASSES) >= 0.95, "{shares}");
}

#[test]
fn no_mutant_that_behaves_differently_is_proved() {
    let (mut mutants, count) = (Mutants::default(), programs_for(10, 200, 5_000));
    for seed in (0..).take_while(|seed| *seed < 100 * count) {
        let Case { text, language, .. } = Case::of_seed(seed);
        let checked = mutants.check(&text, language, 20, &mut Choices::from_seed(seed));
        checked.unwrap_or_else(|fault| panic!("seed {seed}:\n{text}\n{fault}"));
        if mutants.different >= count && mutants.proved > 0 {
            return;
        }
    }
    panic!("too few mutants of some kind: {mutants}");
}
