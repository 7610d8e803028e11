//! A table as a `tabular` that any LaTeX compiles without a package.

use super::{Table, pieces};

/// Characters that are written as a command of math mode.
const SYMBOLS: &str = "⊤top ⊥bot ∞infty ∪cup ∩cap ×times ≤leq ≥geq ≠neq →rightarrow ←leftarrow …ldots µmu \
    αalpha βbeta γgamma δdelta εepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho σsigma \
    τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega";

/// The Latin letters that LaTeX's default fonts cannot make.
const MISSING_LETTERS: &str = "ÐðÞþ÷ĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų";

pub(super) fn table(table: &Table) -> String {
    let count = table.headings.len();
    let columns: String =
        (0..count).map(|column| if table.is_aligned_right(column) { 'r' } else { 'l' }).collect();
    let mut latex = format!("\\begin{{tabular}}{{{columns}}}\n");
    if let Some(title) = &table.title {
        latex += &format!("\\multicolumn{{{count}}}{{l}}{{\\textbf{{{}}}}} \\\\\n", escaped(title));
    }
    for (position, line) in table.lines().enumerate() {
        let cells: Vec<_> = (0..count).map(|column| escaped(line.get(column).map_or("", |it| it))).collect();
        let rule = if position == 0 { "\\hline\n" } else { "" };
        latex += &format!("{rule}{} \\\\\n{rule}", cells.join(" & "));
    }
    latex += "\\hline\n\\end{tabular}\n";
    latex.extend(table.remarks.iter().map(|remark| format!("\n\\smallskip\n{}\n", escaped(remark))));
    latex
}

/// `text` with nothing in it taken for a command, and its `` `code` `` in the typewriter font.
fn escaped(text: &str) -> String {
    let piece = |(piece, is_code): (&str, bool)| match is_code {
        true => format!("\\texttt{{{}}}", prose(piece)),
        false => prose(piece),
    };
    let latex: String = pieces(text).map(piece).collect();
    // The `\\` that ends the row above would take these for its own.
    if latex.trim_start().starts_with(['[', '*']) { format!("{{}}{latex}") } else { latex }
}

fn prose(text: &str) -> String {
    let (mut latex, text) = (String::new(), text.replace("<- ", "← "));
    for character in text.chars() {
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => latex.extend(['\\', character]),
            '\\' => latex += "\\textbackslash{}",
            '^' | '~' => latex += &format!("\\{character}{{}}"),
            '<' | '>' | '|' => latex += &format!("${character}$"),
            '−' => latex += "$-$",
            '"' => latex += "\\texttt{\"}",
            // Two of them would be set as one dash or quotation mark.
            '-' | '\'' if latex.ends_with(character) => latex.extend(['{', '}', character]),
            '`' => latex += "{`}",
            ' '..='~' => latex.push(character),
            _ if character.is_control() => latex.push(' '),
            _ => latex += &beyond_ascii(character),
        }
    }
    latex.replace("$$", "${}$")
}

fn beyond_ascii(character: char) -> String {
    match SYMBOLS.split(' ').find_map(|symbol| symbol.strip_prefix(character)) {
        Some(command) => format!("$\\{command}$"),
        None if matches!(character, 'À'..='ž') && !MISSING_LETTERS.contains(character) => character.into(),
        // It would stop pdfLaTeX, so its code stands for it.
        None => format!("(U+{:04X})", u32::from(character)),
    }
}

#[cfg(test)]
mod tests {
    use super::escaped;

    #[test]
    fn no_text_becomes_a_command() {
        assert_eq!(escaped("a_1 <- {b % 2} & #"), r"a\_1 $\leftarrow$ \{b \% 2\} \& \#");
        assert_eq!(escaped("[−∞, 1]"), r"{}[$-${}$\infty$, 1]");
        assert_eq!(escaped("`--x` \\input é変φ"), r"\texttt{-{}-x} \textbackslash{}input é(U+5909)$\phi$");
    }
}
