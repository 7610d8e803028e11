//! One analysis of a whole program, function by function.

use std::{cmp, io::Write};

use simp_compiler::{
    ir::{FunctionId, Listing, Program},
    pipeline::{Language, Pipeline, Rejected, Stage},
    ssa,
};

use super::{
    constants, dataflow, dominance, dot, loops, phi_sites, ranges, registers, renaming,
    request::{Analysis, Request, ShowError},
    sheet::{Json, Sheet},
    signs, svg,
    view::{View, key_of},
};
use crate::{Cell, Format, Table};

/// An analysis of a program. Nothing is computed until it is asked for.
pub struct Report {
    request: Request,
    code: Code,
}

/// The code that a request is about.
pub struct Code {
    listing: Listing,
    /// The listing's SSA form, which only `constants` needs.
    ssa: Option<Program>,
    /// The PA that the listing was built from, which only `renaming` needs.
    pa: Option<Listing>,
    /// Whether the listing repeated labels, which could not then name its nodes.
    was_relabelled: bool,
}

impl Code {
    /// Takes the program as far as `request` needs.
    pub fn compile(request: &Request, pipeline: &mut Pipeline<'_>) -> Result<Self, Rejected> {
        if request.analysis == Analysis::Renaming {
            let pa = pipeline.pa()?;
            let ssa = pipeline.construct(pa.clone())?;
            let listing = pipeline.list_ssa(&pa, &ssa);
            return Ok(Self { listing, ssa: None, pa: Some(pa), was_relabelled: false });
        }
        let needs_ssa = request.analysis == Analysis::Constants;
        let (is_ssa, needs_only_edges) =
            (pipeline.language() == Language::Ssa, request.analysis.needs_only_edges());
        let listing = match request.stage {
            _ if needs_ssa => pipeline.pa()?,
            None | Some(Stage::Pa) if request.analysis == Analysis::Ranges => pipeline.listing(Stage::Ssa)?,
            None | Some(Stage::Pa) if is_ssa && !needs_only_edges => pipeline.listing(Stage::Pa)?,
            None | Some(Stage::Pa) if is_ssa => pipeline.pa_for_analysis()?,
            // Textbook PA reads unassigned variables on purpose, so its tables are not marked.
            None | Some(Stage::Pa) => Listing { faults: Vec::new(), ..pipeline.pa_for_analysis()? },
            Some(Stage::Ssa) if is_ssa && needs_only_edges => ssa::list_adopted(pipeline.pa_for_analysis()?),
            Some(stage) => pipeline.listing(stage)?,
        };
        let ssa = needs_ssa.then(|| pipeline.construct(listing.clone())).transpose()?;
        let was_relabelled = listing.repeats_labels();
        let listing = if was_relabelled { ssa::relabel(listing) } else { listing };
        Ok(Self { listing, ssa, pa: None, was_relabelled })
    }

    /// The report on it that `request` asks for.
    pub fn report(self, request: Request) -> Report {
        Report { request, code: self }
    }
}

impl Report {
    /// What a reader should be told first, such as that a graph is too large to draw.
    pub fn notes(&self) -> Vec<String> {
        let Request { analysis, iterations, format, .. } = self.request;
        let mut notes = Vec::new();
        if self.code.was_relabelled {
            notes.push("labels repeat in this program, so its lines are numbered afresh from 1".to_owned());
        }
        if iterations
            && matches!(
                analysis,
                Analysis::Cfg | Analysis::Df | Analysis::Renaming | Analysis::Loops | Analysis::Interference
            )
        {
            notes.push("this analysis takes one pass, so there are no iterations to show".to_owned());
        }
        if analysis == Analysis::Signs && matches!(format, Format::Json | Format::Csv) {
            notes.push(signs::CAVEAT.to_lowercase().trim_end_matches('.').to_owned());
        }
        if self.request.function.as_deref() == Some("main") && self.keys().any(|key| key == "func main") {
            notes
                .push("this is the main program; for the function, give `--function 'func main'`".to_owned());
        }
        if format == Format::Svg {
            notes.extend(self.views().into_iter().flatten().filter_map(|view| {
                Some(format!("{}: {}; `--format dot` has no limit", view.title(), svg::too_large(&view)?))
            }));
        }
        notes
    }

    /// The analysis as data: the tables of the text form, function by function.
    pub fn tables(&self) -> Result<Vec<Table>, ShowError> {
        let tables: Result<Vec<_>, _> = self.views()?.map(|view| self.tables_of(&view, Cell::of)).collect();
        Ok(tables?.into_iter().flatten().collect())
    }

    /// The analysis in the format of its request.
    pub fn text(&self) -> Result<String, ShowError> {
        let mut text = Vec::new();
        self.write(&mut text)?;
        Ok(String::from_utf8(text).expect("only text was written"))
    }

    /// Writes [`Self::text`] as it is computed.
    pub fn write(&self, output: &mut dyn Write) -> Result<(), ShowError> {
        match self.request.format {
            Format::Text | Format::Markdown | Format::Latex => self.write_tables(output)?,
            Format::Csv => self.write_csv(output)?,
            Format::Json => self.write_json(output)?,
            _ if !self.request.analysis.is_graph() => self.request.check()?,
            Format::Dot => output.write_all(dot::graphs(self.request.analysis, self.views()?)?.as_bytes())?,
            Format::Svg => output.write_all(svg::document(&self.request, self.views()?)?.as_bytes())?,
        }
        Ok(())
    }

    fn write_tables(&self, output: &mut dyn Write) -> Result<(), ShowError> {
        let mut separator = "";
        for view in self.views()? {
            for table in self.tables_of(&view, flat_cell)? {
                let table = table.written_as(self.request.format).expect("it is a format of tables");
                write!(output, "{separator}{table}")?;
                separator = if self.request.format == Format::Latex { "\n\\bigskip\n" } else { "\n" };
            }
        }
        Ok(())
    }

    /// CSV holds one table, so the functions share it, and a first column tells them apart.
    fn write_csv(&self, output: &mut dyn Write) -> Result<(), ShowError> {
        let mut whole = Table::default();
        for view in self.views()? {
            let mut table = self.tables_of(&view, flat_cell)?.swap_remove(0);
            if table.title.is_some() && self.request.function.is_none() {
                table.headings.insert(0, "function".to_owned());
                table.rows.iter_mut().for_each(|row| row.insert(0, Cell::of(view.key())));
            }
            // Only the number of rounds differs, and they come last.
            whole.headings = cmp::max_by_key(whole.headings, table.headings, Vec::len);
            whole.rows.append(&mut table.rows);
        }
        Ok(output.write_all(whole.written_as(Format::Csv).expect("it is a format of tables").as_bytes())?)
    }

    fn write_json(&self, output: &mut dyn Write) -> Result<(), ShowError> {
        let mut ids = self.chosen()?;
        ids.sort_by_key(|&id| id != self.code.listing.main());
        for (position, id) in ids.into_iter().enumerate() {
            let view = self.view(id);
            let sheet = self.sheet(&view)?;
            write!(output, "{}\n  {}: ", if position == 0 { "{" } else { "," }, view.key())?;
            sheet.write_json(output)?;
        }
        Ok(writeln!(output, "\n}}")?)
    }

    fn view(&self, id: FunctionId) -> View<'_> {
        View::new(&self.code.listing, id, &self.request)
    }

    fn keys(&self) -> impl Iterator<Item = &str> {
        self.code.listing.functions.keys().map(|id| key_of(self.code.listing.function_name(id)))
    }

    /// The functions that are asked for.
    fn chosen(&self) -> Result<Vec<FunctionId>, ShowError> {
        let mut ids = self.code.listing.functions.keys();
        let Some(name) = &self.request.function else { return Ok(ids.collect()) };
        let found = self.keys().position(|key| key == name).and_then(|position| ids.nth(position));
        found.map(|id| vec![id]).ok_or_else(|| {
            let keys: Vec<_> = self.keys().map(|key| format!("`{key}`")).collect();
            let when = if self.request.stage == Some(Stage::Opt) { " after the passes" } else { "" };
            ShowError::Unsuitable(format!(
                "there is no function `{name}`{when}; choose from {}",
                keys.join(", ")
            ))
        })
    }

    fn views(&self) -> Result<impl Iterator<Item = View<'_>>, ShowError> {
        Ok(self.chosen()?.into_iter().map(|id| self.view(id)))
    }

    fn tables_of(&self, view: &View<'_>, cell: fn(Json) -> Cell) -> Result<Vec<Table>, ShowError> {
        let mut tables = self.sheet(view)?.tables(cell)?;
        tables[0].title = (self.code.listing.functions.len() > 1).then(|| view.title());
        Ok(tables)
    }

    fn sheet<'v>(&'v self, view: &'v View<'_>) -> Result<Sheet<'v>, ShowError> {
        let Code { pa, ssa, .. } = &self.code;
        Ok(match self.request.analysis {
            Analysis::Cfg => dominance::edges(view),
            Analysis::Dom => dominance::dominators(view)?,
            Analysis::Df => dominance::frontiers(view),
            Analysis::PhiSites => phi_sites::sheet(view),
            Analysis::Renaming => renaming::sheet(view, pa.as_ref().expect("`compile` keeps PA for this")),
            Analysis::Liveness => dataflow::liveness(view)?,
            Analysis::Available => dataflow::available(view)?,
            Analysis::Anticipable => dataflow::anticipable(view)?,
            Analysis::Reaching => dataflow::reaching(view)?,
            Analysis::Constants => {
                constants::sheet(view, ssa.as_ref().expect("`compile` builds SSA for this"))
            }
            Analysis::Signs => signs::sheet(view)?,
            Analysis::Ranges => ranges::sheet(view),
            Analysis::Loops => loops::sheet(view),
            Analysis::Interference => registers::interference(view)?,
            Analysis::Colouring => registers::colouring(view)?,
        })
    }
}

/// A cell that is only to be written. A set takes far less room as text than as data.
fn flat_cell(json: Json) -> Cell {
    match Cell::of(json) {
        cell @ (Cell::List(_) | Cell::Map(_)) => Cell::Text(cell.to_string()),
        cell => cell,
    }
}
