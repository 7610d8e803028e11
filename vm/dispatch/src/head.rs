//! The vocabulary of the VM's instructions. The build script shares this file.
//!
//! An instruction is a small tree, such as `Branch<Less<Word<Frame, First>, Constant>>`. Each head is
//! the name of a type in this crate, and the heads of a tree, read in prefix order, are its [`Key`].

/// The root of a tree. Operands are ordered by their heads, so the order of the variants matters:
/// constants come first, then places, then everything that computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
#[allow(missing_docs, reason = "each head is documented as the type of its name")]
pub enum Head {
    Constant = 1,
    Frame,
    First,
    Second,
    Third,
    Accumulator,

    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    Minimum,
    Maximum,
    DivideByPowerOfTwo,
    RemainderByPowerOfTwo,
    DivideByConstant,
    RemainderByConstant,
    Select,
    Word,
    Byte,
    Length,
    Allocate,
    Assign,
    Increment,

    StoreWord,
    StoreByte,
    Free,
    PrintItem,
    EndLine,
    Count,
    Tick,
    Repin,
    Jump,
    Repeat,
    Branch,
    Then,
    Call,
    Return,
    CheckStack,
    Halt,
}

impl Head {
    /// The head that means the same once its two operands are exchanged.
    ///
    /// Of two such trees only one needs a handler: the one whose left operand has the greater head.
    pub fn mirrored(self) -> Option<Self> {
        match self {
            Self::Add | Self::Multiply | Self::Equal | Self::NotEqual | Self::Minimum | Self::Maximum => {
                Some(self)
            }
            Self::Less => Some(Self::Greater),
            Self::LessOrEqual => Some(Self::GreaterOrEqual),
            Self::Greater => Some(Self::Less),
            Self::GreaterOrEqual => Some(Self::LessOrEqual),
            _ => None,
        }
    }
}

/// A sequence of heads, six bits each.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key(pub u64);

impl Key {
    /// The sequence of `heads`, if there is room.
    pub fn of(heads: &[Head]) -> Option<Self> {
        heads.iter().try_fold(Self::default(), |key, &head| key.then(head))
    }

    /// This sequence followed by `head`, if there is room.
    pub fn then(self, head: Head) -> Option<Self> {
        const { assert!((Head::Halt as u8) < 64) };
        Some(Self(self.0.checked_mul(64)? + head as u64))
    }
}
