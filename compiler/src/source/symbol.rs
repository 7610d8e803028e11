//! Names as small ids, so that only parsing and printing touch strings.

use std::{ops::Index, sync::Arc};

use cranelift_entity::{PrimaryMap, entity_impl};
use hashbrown::HashMap;

/// A name that has been entered in [`Symbols`]. Equal names have equal symbols.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);
entity_impl!(Symbol, "symbol");

/// The names of one program.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    texts: PrimaryMap<Symbol, Arc<str>>,
    by_text: HashMap<Arc<str>, Symbol>,
}

impl Symbols {
    /// The symbol of `text`, which is entered if it is new.
    pub fn intern(&mut self, text: &str) -> Symbol {
        self.find(text).unwrap_or_else(|| {
            let text = Arc::<str>::from(text);
            let symbol = self.texts.push(text.clone());
            self.by_text.insert(text, symbol);
            symbol
        })
    }

    /// The symbol of `text`, if it has been entered.
    pub fn find(&self, text: &str) -> Option<Symbol> {
        self.by_text.get(text).copied()
    }
}

impl Index<Symbol> for Symbols {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.texts[symbol]
    }
}
