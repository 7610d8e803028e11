//! Tables of the values that the stages have in common. The page holds each value once, and refers
//! to it by its position.

use std::{collections::HashMap, iter};

use serde_json::Value as Json;
use simp_compiler::{Source, Span};

use super::values::Values;
use crate::markup;

/// Each value is kept as its text, which is far smaller than its tree.
#[derive(Default)]
pub(super) struct Pool(HashMap<String, usize>);

impl Pool {
    /// The position of `value`, which is added if it is new.
    pub(super) fn add(&mut self, value: Json) -> usize {
        let next = self.0.len();
        *self.0.entry(markup::embedded(&value)).or_insert(next)
    }

    fn into_text(self) -> String {
        let mut texts = vec![String::new(); self.0.len()];
        self.0.into_iter().for_each(|(text, position)| texts[position] = text);
        format!("[{}]", texts.join(","))
    }
}

#[derive(Default)]
pub(super) struct Pools {
    pub(super) instructions: Pool,
    /// Sets of variables, each as names with spaces between them.
    pub(super) sets: Pool,
    pub(super) pictures: Pool,
    pub(super) functions: Pool,
    pub(super) values: Values,
    origins: Pool,
    /// For each byte of the source, its offset in UTF-16, which is how scripts count.
    offsets: Vec<u32>,
}

impl Pools {
    pub(super) fn new(source: &Source) -> Self {
        let (mut offsets, mut offset) = (Vec::new(), 0);
        for character in source.text().chars() {
            offsets.extend(iter::repeat_n(offset, character.len_utf8()));
            offset += character.len_utf16() as u32;
        }
        offsets.push(offset);
        Self { offsets, ..Self::default() }
    }

    /// Adds an origin: the start, end and function of its text, and then those of each inlined call around it.
    pub(super) fn origin(&mut self, places: &[(String, Span)]) -> usize {
        let entries = |(function, span): &(String, Span)| {
            [Json::from(self.offset(span.start)), self.offset(span.end).into(), function.as_str().into()]
        };
        self.origins.add(places.iter().flat_map(entries).collect())
    }

    /// Where a byte of the source is, as scripts count.
    pub(super) fn offset(&self, byte: u32) -> u32 {
        self.offsets[(self.offsets.len() - 1).min(byte as usize)]
    }

    /// The text of the object `data`, with a field for each pool.
    pub(super) fn add_to(self, mut data: Json) -> String {
        let Self { instructions, sets, pictures, functions, values, origins, .. } = self;
        let pools = [
            ("instructions", instructions),
            ("sets", sets),
            ("pictures", pictures),
            ("functions", functions),
            ("origins", origins),
        ];
        data["values"] = values.into_json();
        let fields: String = pools.map(|(key, pool)| format!("\"{key}\":{},", pool.into_text())).concat();
        format!("{{{fields}{}", &markup::embedded(&data)[1..])
    }
}
