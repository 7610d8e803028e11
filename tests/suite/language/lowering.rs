//! Maximal munch: the course's listings, and agreement with the source tree.

use simp_compiler::{
    Diagnostics, Source,
    import::{self, Dialect},
    lower::{Munch, lower},
    ssa::Flavour,
};
use simp_runtime::Limits;

use super::{Checked, random_programs};

fn listed(text: &str) -> String {
    let checked = Checked::new(text);
    lower(&checked.program, &checked.types, Munch::Direct).to_string().replace('\n', " | ")
}

#[test]
fn direct_munch_gives_pa1_and_pa_err1() {
    assert_eq!(
        listed("x = input; s = 0; c = 0; while c < x { s = c + s; c = c + 1; } return s;"),
        "1: x <- input | 2: s <- 0 | 3: c <- 0 | 4: t <- c < x | 5: ifn t goto 9 | 6: s <- c + s | \
         7: c <- c + 1 | 8: goto 4 | 9: rret <- s | 10: ret | "
    );
    assert_eq!(
        listed("x = 1; if input == 0 { x = 2; } else { y = 1; } return y;"),
        "1: x <- 1 | 2: t <- input == 0 | 3: ifn t goto 6 | 4: x <- 2 | 5: goto 7 | 6: y <- 1 | \
         7: rret <- y | 8: ret | "
    );
}

#[test]
fn every_lowering_behaves_like_the_source_and_parses_back() {
    let awkward = [
        "",
        "if input > 0 { } else { } if input > 1 { nop; }",
        "if input > 0 { return true; } else { return false; } x = y; while true { } return x;",
        "func f() int { while true { } } if input < 0 { return f(); } return 1;",
        "func f() { return; a[0] = b[1][2]; free a; } f(); while true { break; continue; } len(int[1]);",
        "func goto(ret: int) int { return ret; } rret = 1; rret_ = 2; t = 3; t1 = goto(t * t + rret); return t1 + rret_;",
        "x = false; y = true; x = y && !x && x == false; y = !y || x; print(x, y);",
    ];
    for (text, input) in awkward.map(|text| (text.to_owned(), 1)).into_iter().chain(random_programs(60)) {
        let checked = Checked::accepted(&text);
        let (expected_output, expected) = checked.evaluate(input, &Limits::default());
        for munch in [Munch::Direct, Munch::V1, Munch::V2] {
            let listing = lower(&checked.program, &checked.types, munch);
            let (printed, mut diagnostics) =
                (Source::new("test.pa", listing.to_string()), Diagnostics::default());
            let labels =
                printed.text().lines().filter_map(|line| line.split_once(':')?.0.parse::<usize>().ok());
            assert!(labels.zip(1..).all(|(label, count)| label == count), "{listing}");
            let parsed = import::parse(&printed, Dialect::Pa, &mut diagnostics);
            parsed.and_then(|parsed| {
                import::to_ssa(&parsed, Dialect::Pa, Flavour::default(), &printed, &mut diagnostics)
            });
            assert!(!diagnostics.has_errors(), "{text}\n{listing}\n{:?}", diagnostics.sorted()[0]);

            let mut output = Vec::new();
            let outcome = simp_vm::load_machine(listing, input, &Limits::default()).run(&mut output);
            assert_eq!(
                (output, &outcome.result),
                (expected_output.clone().into(), &expected.result),
                "{munch:?}\n{text}"
            );
        }
    }
}
