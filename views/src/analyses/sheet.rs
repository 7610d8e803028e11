//! What an analysis found in one function, stated once and written as an aligned table or as JSON.

use std::{
    io::{self, Write},
    iter,
};

pub(super) use serde_json::Value as Json;

use super::request::ShowError;
use crate::{Cell, Table};

/// A table must be held whole to be aligned. This many bytes of it are far past reading.
const LARGEST_TABLE: usize = 128 << 20;

/// Rows and columns whose cells are computed when they are written.
pub(super) struct Sheet<'a> {
    corner: &'static str,
    rows: Vec<String>,
    columns: Vec<Column<'a>>,
    /// The rounds of a fixed point, which JSON gathers under `iterations`.
    rounds: Vec<Column<'a>>,
    /// Facts about the whole function. Their names have spaces, and so are never those of rows.
    totals: Vec<(&'static str, Json)>,
    /// Lines under the table.
    remarks: Vec<String>,
    /// A second table, for the text form alone.
    appendix: Option<Box<Self>>,
}

pub(super) struct Column<'a> {
    heading: String,
    /// Its name in JSON. A column without one is in the text form alone.
    key: Option<&'static str>,
    cell: Box<dyn Fn(usize) -> Json + 'a>,
    /// What JSON has instead, where a table has words.
    stored: Option<Box<dyn Fn(usize) -> Json + 'a>>,
}

impl<'a> Column<'a> {
    pub(super) fn new(heading: impl Into<String>, cell: impl Fn(usize) -> Json + 'a) -> Self {
        Self { heading: heading.into(), key: None, cell: Box::new(cell), stored: None }
    }

    /// This column, in JSON too.
    pub(super) fn keyed(self, key: &'static str) -> Self {
        Self { key: Some(key), ..self }
    }

    /// This column, with other cells in JSON.
    pub(super) fn stored_as(self, cell: impl Fn(usize) -> Json + 'a) -> Self {
        Self { stored: Some(Box::new(cell)), ..self }
    }
}

/// A set, in ascending order.
pub(super) fn set<T: Ord + Into<Json>>(members: impl IntoIterator<Item = T>) -> Json {
    let mut members: Vec<T> = members.into_iter().collect();
    members.sort_unstable();
    members.dedup();
    members.into()
}

impl<'a> Sheet<'a> {
    pub(super) fn new(corner: &'static str, rows: impl IntoIterator<Item = String>) -> Self {
        let (columns, rounds, totals, remarks, appendix) = Default::default();
        Self { corner, rows: rows.into_iter().collect(), columns, rounds, totals, remarks, appendix }
    }

    pub(super) fn with(mut self, column: Column<'a>) -> Self {
        self.columns.push(column);
        self
    }

    pub(super) fn with_rounds(mut self, rounds: impl IntoIterator<Item = Column<'a>>) -> Self {
        self.rounds.extend(rounds);
        self
    }

    pub(super) fn with_total(mut self, name: &'static str, value: Json) -> Self {
        self.totals.push((name, value));
        self
    }

    pub(super) fn with_remark(mut self, remark: Option<impl Into<String>>) -> Self {
        self.remarks.extend(remark.map(Into::into));
        self
    }

    pub(super) fn with_appendix(self, appendix: Self) -> Self {
        Self { appendix: Some(Box::new(appendix)), ..self }
    }

    /// Its table, and that of its appendix. `cell` says how much of a cell's structure is kept.
    pub(super) fn tables(&self, cell: fn(Json) -> Cell) -> Result<Vec<Table>, ShowError> {
        let columns = || self.columns.iter().chain(&self.rounds);
        let mut table =
            Table::new(iter::once(self.corner).chain(columns().map(|column| column.heading.as_str())));
        let mut size = 0;
        for (position, name) in self.rows.iter().enumerate() {
            let cells = columns().map(|column| cell((column.cell)(position)));
            let row: Vec<_> = iter::once(Cell::Text(name.clone())).chain(cells).collect();
            size += row[1..].iter().map(Cell::size).sum::<usize>();
            if size > LARGEST_TABLE {
                let limit = LARGEST_TABLE >> 20;
                return Err(ShowError::TooLarge(format!(
                    "the table would take more than {limit} MiB; `--format json` has no such limit"
                )));
            }
            table.rows.push(row);
        }
        let totals = self.totals.iter().map(|(name, value)| format!("{name}: {}", Cell::of(value.clone())));
        table.remarks = totals.chain(self.remarks.iter().cloned()).collect();
        let appendix = self.appendix.as_ref().map_or(Ok(Vec::new()), |appendix| appendix.tables(cell))?;
        Ok(iter::once(table).chain(appendix).collect())
    }

    /// An object with a line for each row, written as it is computed.
    pub(super) fn write_json(&self, output: &mut dyn Write) -> io::Result<()> {
        let rows = self.rows.iter().enumerate().map(|(position, name)| (name.as_str(), self.fact(position)));
        write!(output, "{{")?;
        for (position, (name, fact)) in rows.chain(self.totals.iter().cloned()).enumerate() {
            write!(output, "{}\n    {}: {fact}", if position == 0 { "" } else { "," }, Json::from(name))?;
        }
        write!(output, "\n  }}")
    }

    /// The keyed cells of a row: an object, or the bare cell if there is only one.
    fn fact(&self, row: usize) -> Json {
        let cell = |column: &Column<'_>| column.stored.as_ref().unwrap_or(&column.cell)(row);
        let mut fields: Vec<_> =
            self.columns.iter().filter_map(|column| Some((column.key?, cell(column)))).collect();
        if !self.rounds.is_empty() {
            fields.push(("iterations", self.rounds.iter().map(cell).collect()));
        }
        if fields.len() == 1 { fields.swap_remove(0).1 } else { fields.into_iter().collect() }
    }
}
