//! What is decided about a function before any code is written, since its callers need to know.

use simp_compiler::bytecode::{Flow, Function, FunctionIndex};

use super::{frame::Layout, pins::Pins};

pub(super) struct Plan<'a> {
    pub(super) function: &'a Function,
    pub(super) flow: Flow,
    pub(super) layout: Layout,
    pub(super) pins: Pins,
}

impl<'a> Plan<'a> {
    pub(super) fn of((index, function): (FunctionIndex, &'a Function)) -> Self {
        let flow = Flow::of(function);
        let layout = Layout::of(function, &flow);
        Self { function, pins: Pins::choose(index, function, &flow, &layout), flow, layout }
    }
}
