//! Gives each row its label, and finds the label that a jump or a φ names.
//!
//! A row with no label counts on from the last number: after `7:` it is 8, or 7.1 if 8 is taken.

use hashbrown::HashMap;

use super::{cursor::Tag, rows::Row};
use crate::{
    Diagnostic, Diagnostics, Span,
    ir::{Label, LabelName},
};

/// What a φ calls the way in where it cannot say 0.
pub(super) const ENTRY: &str = "entry";

/// The labels of a text.
pub(super) struct Labels {
    /// By place. The first is the main program's way in.
    pub(super) names: Vec<LabelName>,
    /// For each place, whether the name is in the text.
    is_written: Vec<bool>,
}

impl Labels {
    /// Labels `rows`, and checks that the numbers ascend through the whole text.
    pub(super) fn new(rows: &mut [Row<'_>], diagnostics: &mut Diagnostics) -> Self {
        let mut labels = Self { names: vec![LabelName::Number(0)], is_written: vec![true] };
        let (mut count, mut last_number) = (vec![0], None::<Tag<'_>>);
        let mut numbers = rows.iter().filter_map(|row| row.number).collect::<Vec<_>>().into_iter().peekable();
        let mut follows_phi = false;
        for row in rows.iter_mut().filter(|row| !row.starts_with("end")) {
            let name = row.tag().map(Tag::name);
            let repeats = labels.names.len() > 1 && name.as_ref() == labels.names.last();
            let shares =
                if follows_phi { repeats || name.is_none() } else { repeats && row.number.is_some() };
            if let Some(number) = row.number {
                numbers.next();
                let earlier = last_number
                    .replace(number)
                    .filter(|earlier| !shares && earlier.parts().ge(number.parts()));
                earlier.into_iter().for_each(|earlier| diagnostics.report(out_of_order(number, earlier)));
                count.clear();
                count.extend(number.parts());
            }
            if !shares {
                if row.number.is_none() {
                    count = counted_on(&count, numbers.peek());
                }
                labels.is_written.push(name.is_some());
                labels.names.push(name.unwrap_or_else(|| spelt(&count)));
            }
            row.label = Label(labels.names.len() as u32 - 1);
            follows_phi = row.content.is_at_phi();
        }
        labels
    }

    pub(super) fn name(&self, label: Label) -> &LabelName {
        &self.names[label.0 as usize]
    }

    pub(super) fn is_written(&self, label: Label) -> bool {
        self.is_written[label.0 as usize]
    }

    /// A label that no line has, for a φ that names one.
    pub(super) fn add_stray(&mut self, name: LabelName) -> Label {
        self.names.push(name);
        self.is_written.push(true);
        Label(self.names.len() as u32 - 1)
    }
}

/// The number after `count` that is still below the `next` one that is written.
fn counted_on(count: &[u32], next: Option<&Tag<'_>>) -> Vec<u32> {
    let raised = |length: usize| Some([&count[..length - 1], &[count[length - 1].checked_add(1)?]].concat());
    let mut candidates = [raised(1), raised(count.len()), Some([count, &[1]].concat())].into_iter().flatten();
    let fitting = candidates.find(|parts| next.is_none_or(|next| parts.iter().copied().lt(next.parts())));
    // Only a text whose numbers do not ascend leaves no room at all.
    fitting.unwrap_or_else(|| [&count[..count.len().min(8)], &[0, 1]].concat())
}

fn spelt(parts: &[u32]) -> LabelName {
    match parts {
        [number] => LabelName::Number(*number),
        _ => LabelName::Text(parts.iter().map(u32::to_string).collect::<Vec<_>>().join(".").into()),
    }
}

fn out_of_order(number: Tag<'_>, earlier: Tag<'_>) -> Diagnostic {
    if number.parts().eq(earlier.parts()) {
        return used_twice(number, earlier.span);
    }
    let error = Diagnostic::error(format!("label {} comes after label {}", number.name(), earlier.name()))
        .at(number.span, "")
        .at(earlier.span, "the label before it")
        .note("labels must ascend through the whole file; they may leave gaps");
    match number.parts().next() == earlier.parts().next() && number.parts().count() > 1 {
        true => error.note("what follows the point counts as a whole number, so 2.10 comes after 2.9"),
        false => error,
    }
}

fn used_twice(again: Tag<'_>, first: Span) -> Diagnostic {
    let error = Diagnostic::error(format!("label {} is used twice", again.text));
    error.at(again.span, "used again here").at(first, "first used here")
}

/// The labels that the rows of one function can name.
pub(super) struct Scope(HashMap<LabelName, Label>);

impl Scope {
    pub(super) fn new(rows: &[Row<'_>], labels: &Labels, diagnostics: &mut Diagnostics) -> Self {
        let (mut by_name, mut words) = (HashMap::with_capacity(rows.len()), HashMap::new());
        for row in rows {
            by_name.entry(labels.name(row.label).clone()).or_insert(row.label);
            let Some(word) = row.word else { continue };
            let &mut (label, first) = words.entry(word.text).or_insert((row.label, word.span));
            by_name.insert(word.name(), label);
            if label != row.label {
                diagnostics.report(used_twice(word, first));
            }
        }
        Self(by_name)
    }

    pub(super) fn find(&self, name: &LabelName) -> Option<Label> {
        self.0.get(name).copied()
    }

    /// The words that label rows, in no order.
    pub(super) fn words(&self) -> impl Iterator<Item = &str> {
        self.0.keys().filter_map(|name| if let LabelName::Text(word) = name { Some(&**word) } else { None })
    }
}
