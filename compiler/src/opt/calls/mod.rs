//! Passes that remove calls.

pub(super) mod inline;
pub(super) mod tail_calls;
