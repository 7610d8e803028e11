//! A table as data, and as text: in aligned columns here, and with a file for each other format.

mod csv;
mod latex;
mod markdown;

use std::{borrow::Cow, fmt};

use serde_json::Value as Json;
use unicode_width::UnicodeWidthStr;

use crate::Format;

/// Rows of cells under headings. It is displayed with its columns lined up, two spaces apart.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Table {
    /// What it is about, such as `function f`, if that needs saying.
    pub title: Option<String>,
    /// A heading for each column.
    pub headings: Vec<String>,
    /// The rows. The first cell of each names it.
    pub rows: Vec<Vec<Cell>>,
    /// The lines under the table.
    pub remarks: Vec<String>,
    /// Whether the columns after the first hold quantities, which are aligned to the right.
    pub is_numeric: bool,
}

/// One entry of a [`Table`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cell {
    /// Nothing, such as the immediate dominator of the entry. It is displayed as `-`.
    Empty,
    /// A number, or the label of a line.
    Number(i64),
    /// A name, an instruction or some other text.
    Text(String),
    /// A set or a stack, displayed in braces.
    List(Vec<Cell>),
    /// A cell for each of some names.
    Map(Vec<(String, Cell)>),
}

impl Table {
    /// A cell wider than this sticks out of its column, so that it cannot widen thousands of rows.
    const WIDEST_COLUMN: usize = 120;

    /// A table with these headings and no rows yet.
    pub fn new(headings: impl IntoIterator<Item: ToString>) -> Self {
        Self {
            headings: headings.into_iter().map(|heading| heading.to_string()).collect(),
            ..Self::default()
        }
    }

    /// Adds a row of text.
    pub fn row(&mut self, cells: impl IntoIterator<Item: ToString>) {
        self.rows.push(cells.into_iter().map(|cell| Cell::Text(cell.to_string())).collect());
    }

    /// The table in `format`, or nothing if that is JSON or a picture. CSV has no title and no remarks.
    pub fn written_as(&self, format: Format) -> Option<String> {
        match format {
            Format::Text => Some(self.to_string()),
            Format::Markdown => Some(markdown::table(self)),
            Format::Latex => Some(latex::table(self)),
            Format::Csv => Some(csv::table(self)),
            Format::Json | Format::Dot | Format::Svg => None,
        }
    }

    /// The text of the headings, and then of each row.
    fn lines(&self) -> impl Iterator<Item = Vec<Cow<'_, str>>> {
        let rows = self.rows.iter().map(|row| row.iter().map(Cell::text).collect());
        [self.headings.iter().map(Cow::from).collect()].into_iter().chain(rows)
    }

    fn widths(&self) -> Vec<usize> {
        let mut widths = vec![0; self.headings.len()];
        for (column, cell) in self.lines().flat_map(|cells| (0..self.headings.len()).zip(cells)) {
            widths[column] = cell.width().min(Self::WIDEST_COLUMN).max(widths[column]);
        }
        widths
    }

    fn is_aligned_right(&self, column: usize) -> bool {
        self.is_numeric && column > 0
    }

    /// A cell of `line` for each of `widths`, filled out with spaces.
    fn padded(&self, line: &[Cow<'_, str>], widths: &[usize]) -> Vec<String> {
        let cells = widths.iter().enumerate().map(|(column, width)| {
            let cell = line.get(column).map_or("", |cell| cell);
            let padding = " ".repeat(width.saturating_sub(cell.width()));
            if self.is_aligned_right(column) { padding + cell } else { cell.to_owned() + &padding }
        });
        cells.collect()
    }
}

/// Cuts `text` at its pairs of backquotes, and says of each piece whether it stood between them.
fn pieces(text: &str) -> impl Iterator<Item = (&str, bool)> {
    let is_paired = text.matches('`').count().is_multiple_of(2) && !text.contains("``");
    text.split(move |character| is_paired && character == '`').zip([false, true].into_iter().cycle())
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths = self.widths();
        self.title.iter().try_for_each(|title| writeln!(formatter, "{title}"))?;
        for line in self.lines() {
            writeln!(formatter, "{}", self.padded(&line, &widths).join("  ").trim_end())?;
        }
        if self.remarks.is_empty() { Ok(()) } else { writeln!(formatter, "\n{}", self.remarks.join("\n")) }
    }
}

impl Cell {
    pub(crate) fn of(json: Json) -> Self {
        match json {
            Json::Null => Self::Empty,
            Json::String(text) => Self::Text(text),
            Json::Array(members) => Self::List(members.into_iter().map(Self::of).collect()),
            Json::Object(fields) => {
                Self::Map(fields.into_iter().map(|(name, it)| (name, Self::of(it))).collect())
            }
            _ => json.as_i64().map_or_else(|| Self::Text(json.to_string()), Self::Number),
        }
    }

    /// About how many bytes it takes.
    pub(crate) fn size(&self) -> usize {
        size_of::<String>()
            + match self {
                Self::Empty | Self::Number(_) => 0,
                Self::Text(text) => text.len(),
                Self::List(members) => members.iter().map(Self::size).sum(),
                Self::Map(fields) => fields.iter().map(|(name, cell)| name.len() + cell.size()).sum(),
            }
    }

    fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Empty => "-".into(),
            Self::Number(number) => number.to_string().into(),
            Self::Text(text) => text.into(),
            Self::List(members) => {
                format!("{{{}}}", members.iter().map(Self::text).collect::<Vec<_>>().join(", ")).into()
            }
            Self::Map(fields) => {
                let fields = fields.iter().map(|(name, cell)| format!("{name}: {cell}"));
                fields.collect::<Vec<_>>().join(", ").into()
            }
        }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_by_the_width_on_screen() {
        let mut table = Table { is_numeric: true, ..Table::new(["name", "φs"]) };
        table.row(["変数名", "7"]);
        table.row(["é", "120"]);
        table.row(["x"]);
        assert_eq!(table.to_string(), "name     φs\n変数名    7\né       120\nx\n");
    }

    #[test]
    fn each_format_has_a_cell_for_every_heading() {
        let mut table = Table { is_numeric: true, title: Some("f".into()), ..Table::new(["name", "φs"]) };
        table.rows =
            vec![vec![Cell::List(vec![Cell::Number(1), Cell::Empty]), Cell::Number(-7)], vec![Cell::Empty]];
        table.remarks.push("100%".into());
        let written = |format| table.written_as(format).unwrap();
        assert_eq!(written(Format::Csv), "name,φs\n\"{1, -}\",-7\n,\n");
        assert_eq!(
            written(Format::Markdown),
            "**f**\n\n| name   |  φs |\n| ------ | --: |\n| {1, -} |  -7 |\n| -      |     |\n\n100%\n"
        );
        let latex = r"\begin{tabular}{lr}
\multicolumn{2}{l}{\textbf{f}} \\
\hline
name & $\phi$s \\
\hline
\{1, -\} & -7 \\
- &  \\
\hline
\end{tabular}

\smallskip
100\%
";
        assert_eq!(written(Format::Latex), latex);
    }
}
