//! A program in bytecode, with what a trap needs to show where it happened.

use cranelift_entity::{EntityRef, PrimaryMap};
use serde::{Deserialize, Serialize};
use simp_runtime::Style;

use super::{Address, FunctionIndex, Instruction, Register, Shape};
use crate::{Source, Span};

/// The source of an instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    /// The text that it was made from.
    pub span: Span,
    /// The call whose inlining brought it here, as a position in [`Module::inlined_calls`].
    pub inlined: Option<u32>,
}

/// A call that was inlined.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InlinedCall {
    /// The name of the function that was called.
    pub callee: String,
    /// The origin of the call. If that was inlined too, its entry comes earlier.
    pub call: Origin,
}

/// A function, or the main program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Function {
    /// Its name. The main program has none.
    pub name: Option<String>,
    /// How many parameters it has. They arrive in the first registers.
    pub parameters: u32,
    /// The shape of its result, if it has one.
    pub result: Option<Shape>,
    /// The one shape that each register holds.
    pub registers: PrimaryMap<Register, Shape>,
    /// Its instructions.
    pub code: PrimaryMap<Address, Instruction>,
    /// The origin of each instruction.
    pub origins: PrimaryMap<Address, Origin>,
}

impl Function {
    /// The registers in which the arguments arrive.
    pub fn parameter_registers(&self) -> impl ExactSizeIterator<Item = Register> + use<> {
        (0..self.parameters).map(Register::from_u32)
    }

    /// Whether an argument arrives in `register`.
    pub fn is_parameter(&self, register: Register) -> bool {
        register.as_u32() < self.parameters
    }
}

/// A whole program. It must be [verified](Module::verify) before it can run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Module {
    /// The text that origins point into.
    #[serde(with = "name_and_text")]
    pub source: Source,
    /// How the main program's result is printed.
    pub result_style: Style,
    /// The calls that origins refer to.
    pub inlined_calls: Vec<InlinedCall>,
    /// The functions, with the main program last.
    pub functions: PrimaryMap<FunctionIndex, Function>,
}

impl Module {
    /// The main program.
    pub fn main(&self) -> FunctionIndex {
        FunctionIndex::new(self.functions.len() - 1)
    }

    /// How many instructions there are in all.
    pub fn instruction_count(&self) -> usize {
        self.functions.values().map(|function| function.code.len()).sum()
    }

    /// The calls that one instruction stands for, from the innermost inlined function out to
    /// `function` itself: each function's name, and the place in it.
    pub fn call_sites(
        &self,
        function: FunctionIndex,
        address: Address,
    ) -> impl Iterator<Item = (Option<&str>, Span)> {
        let function = &self.functions[function];
        let inlined = |origin: &Origin| origin.inlined.map(|index| &self.inlined_calls[index as usize]);
        let origins =
            std::iter::successors(Some(function.origins[address]), move |origin| Some(inlined(origin)?.call));
        origins.map(move |origin| {
            (inlined(&origin).map(|call| &*call.callee).or(function.name.as_deref()), origin.span)
        })
    }
}

/// Stores a source as its name and its text, whatever else it keeps in memory.
mod name_and_text {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::Source;

    pub(super) fn serialize<S: Serializer>(source: &Source, serializer: S) -> Result<S::Ok, S::Error> {
        (source.name(), source.text()).serialize(serializer)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Source, D::Error> {
        <(String, String)>::deserialize(deserializer).map(|(name, text)| Source::new(name, text))
    }
}
