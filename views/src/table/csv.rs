//! A table as comma-separated values (RFC 4180), in which a spreadsheet finds no formula.

use super::{Cell, Table};

/// The headings and the rows. A title or a remark has no place in it.
pub(super) fn table(table: &Table) -> String {
    let mut csv = record(table.headings.iter().map(|heading| field(heading)));
    for row in &table.rows {
        csv += &record((0..table.headings.len()).map(|column| match row.get(column) {
            None | Some(Cell::Empty) => String::new(),
            Some(cell) => field(&cell.text()),
        }));
    }
    csv
}

fn record(fields: impl Iterator<Item = String>) -> String {
    fields.collect::<Vec<_>>().join(",") + "\n"
}

fn field(text: &str) -> String {
    // To a spreadsheet, a leading apostrophe means that the rest is text.
    let guard = if could_be_a_formula(text) { "'" } else { "" };
    // Some spreadsheets also cut at semicolons and tabs.
    if text.contains([',', ';', '\t', '"', '\n', '\r']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

fn could_be_a_formula(text: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_negative_number = text.strip_prefix('-').is_some_and(|rest| rest.splitn(2, '.').all(is_digits));
    let is_signed = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    text.starts_with(['\t', '\r', '\n']) || is_signed && !is_negative_number
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_numbers_stay_numbers() {
        for text in ["=1+1", "+1", "-O1", "-1+1", "-", "@SUM(A1)", " =A1", "-1.2.3"] {
            assert_eq!(field(text), format!("'{text}"));
        }
        for text in ["-1", "-2.5", "7", "x = 1", ""] {
            assert_eq!(field(text), text);
        }
        assert_eq!(field("\t1"), "\"'\t1\"");
        assert_eq!(field("a;=1"), "\"a;=1\"");
        assert_eq!(field("=\"a\",\nb"), "\"'=\"\"a\"\",\nb\"");
    }
}
