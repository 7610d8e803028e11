//! Where a pass says what it does. While nobody listens, nothing is kept.

use cranelift_entity::EntityRef;

use crate::{
    ir::FunctionId,
    opt::remark::{Change, Remark},
};

/// The remarks of one run of a pass.
pub(crate) struct Remarks {
    /// There is no list unless someone listens.
    list: Option<Vec<Remark>>,
    function: FunctionId,
}

impl Remarks {
    pub(crate) fn new(is_heard: bool) -> Self {
        Self { list: is_heard.then(Vec::new), function: FunctionId::new(0) }
    }

    /// For clearing up after a pass, in code whose ids mean nothing in the code that the pass was given.
    pub(crate) fn unheard() -> Self {
        Self::new(false)
    }

    /// Makes the remarks that follow be about `function`. The driver does that for a pass on one function.
    pub(crate) fn about(&mut self, function: FunctionId) -> &mut Self {
        self.function = function;
        self
    }

    #[inline]
    pub(crate) fn add(&mut self, change: Change) {
        self.add_all([change]);
    }

    /// The `changes` are not even looked at unless someone listens.
    #[inline]
    pub(crate) fn add_all(&mut self, changes: impl IntoIterator<Item = Change>) {
        if let Some(list) = &mut self.list {
            list.extend(changes.into_iter().map(|change| Remark { function: self.function, change }));
        }
    }

    pub(crate) fn list(&self) -> &[Remark] {
        self.list.as_deref().unwrap_or_default()
    }

    /// Forgets all but the first `count`.
    pub(crate) fn truncate(&mut self, count: usize) {
        self.list.iter_mut().for_each(|list| list.truncate(count));
    }
}
