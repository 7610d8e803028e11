//! The arguments that several commands take, and how their values are typed.

mod options;
pub(crate) mod quantity;
mod table;
mod trial;

pub(crate) use options::{
    CompileOptions, ExportOption, InputArgument, LimitOptions, PhiOption, ProgramArgument, name_of, one_of,
    possible_values, some_of,
};
pub(crate) use table::TableOptions;
pub(crate) use trial::{KindOptions, TrialOptions};
