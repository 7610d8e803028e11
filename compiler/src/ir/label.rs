//! Labels, and the names under which they are shown.

use std::{fmt, sync::Arc};

/// The place of a line in a listing. Labels ascend, and the main program's way in is the first.
///
/// It cannot be printed: [`LabelNames`] knows what the user called it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(pub(crate) u32);

impl Label {
    /// The label of an operand that a φ has too many of, written without one.
    pub(crate) const NONE: Self = Self(u32::MAX);

    /// The label at this place.
    pub const fn new(place: u32) -> Self {
        Self(place)
    }
}

/// A label as it is written. In JSON it is a number or a string.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum LabelName {
    /// `4`
    Number(u32),
    /// A word such as `again`, or an inserted label such as `2.1`.
    Text(Box<str>),
}

impl fmt::Display for LabelName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            Self::Text(text) => formatter.pad(text),
        }
    }
}

/// The name of each label of a listing. By default, labels are named by their places: 1, 2, 3…
#[derive(Clone, Debug, Default)]
pub struct LabelNames(Arc<[LabelName]>);

impl LabelNames {
    /// The name of `label`.
    pub fn name(&self, label: Label) -> LabelName {
        match self.0.get(label.0 as usize) {
            Some(name) => name.clone(),
            None if label == Label::NONE => LabelName::Text("?".into()),
            None => LabelName::Number(label.0),
        }
    }

    /// The number that `label` is written as, or else its place.
    pub fn number(&self, label: Label) -> u32 {
        if let Some(&LabelName::Number(number)) = self.0.get(label.0 as usize) { number } else { label.0 }
    }

    /// Whether the labels are 1, 2, 3 and so on.
    pub(crate) fn are_consecutive(&self) -> bool {
        self.0.iter().zip(0..).all(|(name, place)| *name == LabelName::Number(place))
    }
}

impl FromIterator<LabelName> for LabelNames {
    fn from_iter<Names: IntoIterator<Item = LabelName>>(names: Names) -> Self {
        Self(names.into_iter().collect())
    }
}
