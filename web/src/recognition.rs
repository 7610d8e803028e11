//! Which language a text is in. A pasted text has no file name to say so.

use simpc::{Compiler, Language, Source};

/// The language that `source` seems to be in, if that is not the one that it was `rejected` in.
pub(crate) fn other_language(source: &Source, rejected: Language) -> Option<Language> {
    let language = Compiler::recognize(source).or_else(|| shape(source.text()))?;
    // SSA needs no φ, so code without one that is wrong as PA too is no more likely to be PA.
    let is_faulty_ssa = (rejected, language) == (Language::Ssa, Language::Pa)
        && Compiler::new().with_language(language).check(source).is_err();
    (language != rejected && !is_faulty_ssa).then_some(language)
}

/// The language whose look most lines have, for a graph or a text that does not parse.
fn shape(text: &str) -> Option<Language> {
    let lines = text.lines().filter_map(|line| line.split("//").next()).map(str::trim);
    let lines: Vec<_> = lines.filter(|line| !line.is_empty()).collect();
    let mostly = |look: fn(&str) -> bool| 2 * lines.iter().filter(|line| look(line)).count() > lines.len();
    if mostly(|line| line.contains("->")) {
        Some(Language::Graph)
    } else if mostly(is_instruction) {
        let has_phi = lines.iter().any(|line| line.contains("phi(") || line.contains('φ'));
        Some(if has_phi { Language::Ssa } else { Language::Pa })
    } else {
        mostly(|line| line.ends_with([';', '{', '}'])).then_some(Language::Simp)
    }
}

fn is_instruction(line: &str) -> bool {
    let is_labelled = line.split_once(':').is_some_and(|(label, _)| label.parse::<u32>().is_ok());
    is_labelled || line.contains("<- ") || line.split(' ').any(|word| matches!(word, "goto" | "ret"))
}
