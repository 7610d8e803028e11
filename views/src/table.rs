//! Tables of text in aligned columns.

use std::fmt;

use unicode_width::UnicodeWidthStr;

/// A heading and rows. [`fmt::Display`] lines up the columns, two spaces apart.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    rows: Vec<Vec<String>>,
    first_right_aligned: usize,
}

impl Table {
    /// A cell wider than this sticks out of its column, so that it cannot widen thousands of rows.
    const WIDEST_COLUMN: usize = 120;

    /// A table with these headings and no rows yet.
    pub(crate) fn new(headings: impl IntoIterator<Item: ToString>) -> Self {
        let mut table = Self { rows: Vec::new(), first_right_aligned: usize::MAX };
        table.row(headings);
        table
    }

    /// Aligns the columns from `column` on to the right, as suits numbers.
    pub(crate) fn right_aligned_from(self, column: usize) -> Self {
        Self { first_right_aligned: column, ..self }
    }

    /// Adds a row.
    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item: ToString>) {
        self.rows.push(cells.into_iter().map(|cell| cell.to_string()).collect());
    }

    fn column_widths(&self) -> Vec<usize> {
        let mut widths = vec![0; self.rows.iter().map(Vec::len).max().unwrap_or_default()];
        for row in &self.rows {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = cell.width().min(Self::WIDEST_COLUMN).max(*width);
            }
        }
        widths
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths = self.column_widths();
        for row in &self.rows {
            let mut line = String::new();
            for (column, (cell, width)) in row.iter().zip(&widths).enumerate() {
                let padding = " ".repeat(width.saturating_sub(cell.width()));
                let is_left_aligned = column < self.first_right_aligned;
                line.extend(
                    if is_left_aligned { [cell, &padding] } else { [&padding, cell] }.map(String::as_str),
                );
                line.push_str("  ");
            }
            writeln!(formatter, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_by_the_width_on_screen() {
        let mut table = Table::new(["name", "φs"]).right_aligned_from(1);
        table.row(["変数名", "7"]);
        table.row(["é", "120"]);
        table.row(["x"]);
        assert_eq!(table.to_string(), "name     φs\n変数名    7\né       120\nx\n");
    }
}
