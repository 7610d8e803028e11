//! An instruction of the VM, as the loader builds and combines them.

use std::rc::Rc;

use cranelift_entity::entity_impl;
use simp_compiler::bytecode::{Address, BasicBlock, FunctionIndex, Register};
use simp_dispatch::{Head, Key, handler_address};

use super::{
    frame::{Layout, Slot},
    pins::{PINNED, PinSet, rank},
};

/// One value of a register that lives within a block. It is assigned once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Temporary(u32);
entity_impl!(Temporary, "temporary");

/// A place that can be jumped to, within one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Label {
    Block(BasicBlock),
    /// The stop that the jump out of this block makes to change the pins.
    Detour(BasicBlock),
}

/// What a node has beside its head and its children.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Detail {
    None,
    /// A place, and its slot in the frame, wherever it is held now.
    Place(Slot, Option<Temporary>),
    /// One operand word.
    Word(i64),
    /// Several operand words.
    Words(Box<[i64]>),
    Target(Label),
    /// Shared, since trees are copied for each candidate fusion and a call can have any number of arguments.
    Call(Rc<CallDetail>),
}

/// The operand words of a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct CallDetail {
    pub(super) callee: FunctionIndex,
    /// The first slot past the caller's frame.
    pub(super) frame_end: Slot,
    /// The arguments that are not pinned, in whole groups: a slot of the caller, and one of the callee.
    pub(super) copies: Vec<(Slot, Slot)>,
    pub(super) result: Slot,
    /// The temporary that the result is, if it is one.
    pub(super) defines: Option<Temporary>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Tree {
    pub(super) head: Head,
    pub(super) detail: Detail,
    /// The bytecode instruction to blame, if this node can stop the run.
    pub(super) check: Option<Address>,
    pub(super) children: Vec<Tree>,
}

impl Tree {
    pub(super) fn leaf(head: Head, detail: Detail) -> Self {
        Self { head, detail, check: None, children: Vec::new() }
    }

    pub(super) fn constant(value: i64) -> Self {
        Self::leaf(Head::Constant, Detail::Word(value))
    }

    /// Where `register` is while `pins` are in force.
    pub(super) fn place(register: Register, pins: PinSet, temporary: Option<Temporary>) -> Self {
        let head = rank(pins, register).map_or(Head::Frame, |rank| PINNED[rank]);
        Self::leaf(head, Detail::Place(Slot::of(register), temporary))
    }

    /// The instruction that unpins `old` and pins `new`, unless they are the same.
    pub(super) fn repin(layout: &Layout, old: PinSet, new: PinSet) -> Option<Self> {
        let offsets =
            old.into_iter().chain(new).map(|pinned| pinned.map_or(layout.sink(), Slot::of).offset());
        (old != new).then(|| Self::leaf(Head::Repin, Detail::Words(offsets.collect())))
    }

    pub(super) fn jump(target: Label) -> Self {
        Self::leaf(Head::Jump, Detail::Target(target))
    }

    pub(super) fn new(head: Head, children: impl Into<Vec<Tree>>) -> Self {
        let mut tree = Self { head, detail: Detail::None, check: None, children: children.into() };
        tree.order_children();
        tree
    }

    pub(super) fn with(self, detail: Detail) -> Self {
        Self { detail, ..self }
    }

    pub(super) fn checked_at(self, address: Address) -> Self {
        Self { check: Some(address), ..self }
    }

    /// Of a node and its mirror image, becomes the one that can have a handler.
    fn order_children(&mut self) {
        if let Some(mirrored) = self.head.mirrored().filter(|_| self.children[0].head < self.children[1].head)
        {
            self.head = mirrored;
            self.children.swap(0, 1);
        }
    }

    /// The address of its handler, if the instruction set has one.
    pub(super) fn handler(&self) -> Option<i64> {
        handler_address(self.key(Key::default())?)
    }

    fn key(&self, prefix: Key) -> Option<Key> {
        self.children.iter().try_fold(prefix.then(self.head)?, |key, child| child.key(key))
    }

    /// Visits the nodes in the order in which they are evaluated: children first.
    pub(super) fn visit(&self, visitor: &mut impl FnMut(&Self)) {
        self.children.iter().for_each(|child| child.visit(visitor));
        visitor(self);
    }

    pub(super) fn any(&self, holds: &impl Fn(&Self) -> bool) -> bool {
        holds(self) || self.children.iter().any(|child| child.any(holds))
    }

    /// This tree with `replacement` for each leaf that is `temporary`.
    pub(super) fn replacing(&self, temporary: Temporary, replacement: &Self) -> Self {
        self.rewritten(&|node| (node.temporary() == Some(temporary)).then_some(replacement))
    }

    /// This tree with each node for which `replacement` gives another replaced by that.
    pub(super) fn rewritten<'a>(&self, replacement: &impl Fn(&Self) -> Option<&'a Self>) -> Self {
        replacement(self).cloned().unwrap_or_else(|| {
            let children: Vec<_> = self.children.iter().map(|child| child.rewritten(replacement)).collect();
            Self { detail: self.detail.clone(), check: self.check, ..Self::new(self.head, children) }
        })
    }

    /// The slot of a place.
    pub(super) fn slot(&self) -> Option<Slot> {
        if let Detail::Place(slot, _) = self.detail { Some(slot) } else { None }
    }

    /// The temporary that a place is.
    pub(super) fn temporary(&self) -> Option<Temporary> {
        if let Detail::Place(_, temporary) = self.detail { temporary } else { None }
    }

    /// The value and the destination of an assignment.
    pub(super) fn assignment(&self) -> Option<(&Self, &Self)> {
        (self.head == Head::Assign).then(|| (&self.children[0], &self.children[1]))
    }

    /// The temporary that this instruction assigns.
    pub(super) fn defines(&self) -> Option<Temporary> {
        match &self.detail {
            Detail::Call(call) => call.defines,
            _ => self.assignment()?.1.temporary(),
        }
    }

    /// This instruction with `goto` in place of its jump.
    pub(super) fn going(&self, goto: &Self) -> Self {
        self.rewritten(&|node| (node.head == Head::Jump).then_some(goto))
    }
}
