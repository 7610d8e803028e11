//! The printed names of variables, which collide neither with each other nor with PA's own words.

use std::ops::Index;

use cranelift_entity::SecondaryMap;
use hashbrown::HashSet;

use super::{Name, Variable, Variables};
use crate::Symbols;

/// The words that mean something in PA, and so name no variable.
const RESERVED: [&str; 19] = [
    "alloc", "begin", "bool", "call", "deref", "end", "free", "goto", "ifn", "len", "phi", "φ", "print",
    "ref", "ret", "rret", "r_ret", "_r_ret", "_ret_r",
];

/// The printed name of each variable of one function.
#[derive(Clone, Debug)]
pub struct Names(SecondaryMap<Variable, String>);

impl Names {
    /// Names every variable. Adding variables never changes the names of earlier ones, so a value
    /// is called the same at every stage.
    pub fn new(variables: &Variables, symbols: &Symbols) -> Self {
        let mut taken: HashSet<String> = RESERVED.into_iter().map(String::from).collect();
        let mut names = SecondaryMap::with_capacity(variables.count());
        for variable in variables.keys() {
            let mut stem = match variables.name(variable) {
                Name::Written(symbol) => symbols[symbol].to_owned(),
                Name::Temporary(0) => "t".to_owned(),
                Name::Temporary(number) => format!("t{number}"),
                Name::Result => {
                    names[variable] = "rret".to_owned();
                    continue;
                }
            };
            let version = variables.version(variable).map(|version| version.to_string()).unwrap_or_default();
            if !version.is_empty() && stem.ends_with(|last: char| last.is_ascii_digit()) {
                stem.push('_');
            }
            while !taken.insert(format!("{stem}{version}")) {
                stem.push('_');
            }
            names[variable] = stem + &version;
        }
        Self(names)
    }
}

impl Index<Variable> for Names {
    type Output = str;

    fn index(&self, variable: Variable) -> &str {
        &self.0[variable]
    }
}
