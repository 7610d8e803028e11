//! What SIMP and PA share: the text and its encodings, places and names in it, and diagnostics.

pub(crate) mod characters;
mod diagnostic;
mod encoding;
pub(crate) mod foreign;
mod render;
mod span;
mod spelling;
mod symbol;
mod text;

pub use characters::printable;
pub use diagnostic::{Annotation, Diagnostic, Diagnostics, Severity};
pub use span::Span;
pub use spelling::stem;
pub(crate) use spelling::{nearest_name, version_number};
pub use symbol::{Symbol, Symbols};
pub use text::{Location, Source};
