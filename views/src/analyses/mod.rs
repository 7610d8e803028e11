//! The analyses of `--emit`: what the compiler computes, laid out as tables, JSON and graphs.
//!
//! A [`Request`] says what is wanted, and a [`Report`] writes it. Between the two, a file for each
//! analysis fills a `Sheet` from the `View` of one function.

mod constants;
mod dataflow;
mod dominance;
mod dot;
mod loops;
mod phi_sites;
mod ranges;
mod registers;
mod renaming;
mod report;
mod request;
mod sheet;
mod signs;
mod svg;
mod view;

pub use report::{Code, Report};
pub use request::{Analysis, Request, ShowError};
