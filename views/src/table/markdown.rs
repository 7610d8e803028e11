//! A table in GitHub's Markdown, with its columns lined up in the source too.

use super::{Cell, Table, pieces};

pub(super) fn table(table: &Table) -> String {
    let mut lines = table.lines().map(|cells| cells.iter().map(|cell| escaped(cell)).collect::<Vec<_>>());
    let rows = |cells: Vec<String>| cells.into_iter().map(Cell::Text).collect();
    let (headings, is_numeric) = (lines.next().unwrap_or_default(), table.is_numeric);
    let cells = Table { headings, rows: lines.map(rows).collect(), is_numeric, ..Table::default() };

    let widths: Vec<_> = cells.widths().into_iter().map(|width| width.max(3)).collect();
    let rule = widths.iter().enumerate().map(|(column, width)| {
        "-".repeat(width - 1) + if table.is_aligned_right(column) { ":" } else { "-" }
    });
    let mut lines: Vec<_> = cells.lines().map(|line| cells.padded(&line, &widths)).collect();
    lines.insert(1, rule.collect());

    let title = table.title.iter().map(|title| format!("**{}**\n\n", escaped(title)));
    let lines = lines.iter().map(|line| format!("| {} |\n", line.join(" | ")));
    let remarks = table.remarks.iter().map(|remark| format!("\n{}\n", escaped(remark)));
    title.chain(lines).chain(remarks).collect()
}

/// `text` on one line, with nothing in it taken for markup but its `` `code` ``.
fn escaped(text: &str) -> String {
    let piece = |(piece, is_code): (&str, bool)| match is_code {
        true => format!("`{}`", piece.replace('|', "\\|").replace(char::is_control, " ")),
        false => prose(piece),
    };
    pieces(text).map(piece).collect()
}

/// Only what could be markup is escaped, so that `x <- a[i] * y_1` stays readable.
fn prose(text: &str) -> String {
    let (mut markdown, mut characters, mut before) = (String::new(), text.chars().peekable(), None);
    while let Some(character) = characters.next() {
        let after = characters.peek().copied();
        let is_between = |test: fn(char) -> bool| before.is_some_and(test) && after.is_some_and(test);
        let is_markup = match character {
            '\\' | '|' | '`' | '$' | '~' => true,
            '*' => !is_between(|it| it == ' '),
            '_' => !is_between(char::is_alphanumeric),
            '<' | '&' => !matches!(after, Some(' ' | '-' | '=' | '&')),
            '(' => before == Some(']'),
            _ => false,
        };
        markdown.extend(is_markup.then_some('\\'));
        match character {
            '\n' => markdown += "<br>",
            _ => markdown.push(if character.is_control() { ' ' } else { character }),
        }
        before = Some(character);
    }
    markdown
}

#[cfg(test)]
mod tests {
    use super::escaped;

    #[test]
    fn only_markup_is_escaped() {
        assert_eq!(escaped("x <- a[i] * y_1 < 2"), "x <- a[i] * y_1 < 2");
        assert_eq!(escaped("_t|*a* <b> &lt; [a](b) `\n"), r"\_t\|\*a\* \<b> \&lt; [a]\(b) \`<br>");
        assert_eq!(escaped("`_a || b` is *stale*"), r"`_a \|\| b` is \*stale\*");
    }
}
