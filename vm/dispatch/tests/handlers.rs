//! Runs every handler in a loop on a small host stack, which any that fails to make its tail call
//! would overflow. The operand words are laid out here from the handlers' documentation, apart from
//! the VM's loader.

#[path = "../build/instruction_set.rs"]
mod instruction_set;
#[path = "../build/trees.rs"]
mod trees;
mod head {
    pub(crate) use simp_dispatch::{Head, Key};
}

use std::{collections::BTreeSet, io, slice::Iter, thread};

use simp_dispatch::{
    COPIES_IN_A_GROUP, Contents, HEADER_SLOTS,
    Head::{self, *},
    Image, Key, Reciprocal, TAIL_CALLS, handler_address,
};
use simp_runtime::{Limit, Limits};

const STACK_BYTES: usize = 64 << 10;

const fn slot(register: usize) -> i64 {
    ((HEADER_SLOTS + register) * 8) as i64
}

/// Always 1, which is a valid index and divisor, as are its sums with itself.
const ONE: i64 = slot(0);
const NUMBER: i64 = slot(1);
const WORDS: i64 = slot(2);
const BYTES: i64 = slot(3);
/// An array whose element 1 is `WORDS`.
const ROWS: i64 = slot(4);
const FRAME_SLOTS: usize = HEADER_SLOTS + 5;

#[derive(Default)]
struct Assembler {
    words: Vec<i64>,
    /// The words that hold a position in `words`, and are to hold its address.
    addresses: Vec<usize>,
    /// Where the function that a call under test goes to starts.
    callee: usize,
    /// The array that the instruction under test wants in the accumulator.
    in_accumulator: Option<i64>,
}

impl Assembler {
    fn push(&mut self, heads: &[Head], words: &[i64]) {
        let key = heads.iter().try_fold(Key::default(), |key, &head| key.then(head));
        self.words.push(key.and_then(handler_address).unwrap_or_else(|| panic!("no handler for {heads:?}")));
        self.words.extend(words);
    }

    fn address(&mut self, position: usize) {
        self.addresses.push(self.words.len());
        self.words.push(position as i64);
    }

    fn call_words(&mut self, callee: usize, copied: &[i64]) {
        self.words.extend([slot(5), copied.len() as i64]);
        self.words.extend(copied.iter().flat_map(|&slot| [slot; 2 * COPIES_IN_A_GROUP]));
        self.address(callee);
        self.words.push(NUMBER);
    }

    /// Writes the words of the tree at the front of `heads`. If it is a place, it is to hold `array`.
    fn operands(&mut self, heads: &mut Iter<'_, Head>, array: Option<i64>) {
        let head = *heads.next().unwrap();
        let (children, array_child) = match head {
            Constant | Frame | First | Second | Third | Accumulator => (0, None),
            EndLine | Count | Repin | Jump | Repeat | Halt => (0, None),
            DivideByPowerOfTwo | RemainderByPowerOfTwo | DivideByConstant | RemainderByConstant => (1, None),
            Allocate | PrintItem | Return => (1, None),
            Length | Free => (1, Some(WORDS)),
            Word if array.is_some() => (2, Some(ROWS)),
            Word => (2, Some(WORDS)),
            Byte => (2, Some(BYTES)),
            StoreWord => (3, Some(WORDS)),
            StoreByte => (3, Some(BYTES)),
            Select | Call => (3, None),
            _ => (2, None),
        };
        (0..children).for_each(|child| self.operands(heads, array_child.filter(|_| child == 0)));
        let Reciprocal { multiplier, shift } = Reciprocal::of(3);
        match head {
            Frame => self.words.push(array.unwrap_or(NUMBER)),
            Accumulator => self.in_accumulator = self.in_accumulator.or(array),
            Constant | DivideByPowerOfTwo | RemainderByPowerOfTwo | PrintItem => self.words.push(1),
            DivideByConstant => self.words.extend([multiplier as i64, shift as i64]),
            RemainderByConstant => self.words.extend([multiplier as i64, shift as i64, 3]),
            Allocate => self.words.push(Contents::Bytes as i64),
            Count => self.words.push(0),
            Repin => self.words.extend([NUMBER; 6]),
            Jump | Repeat => self.address(self.words.len() + 1),
            Call => self.call_words(self.callee, &[ONE]),
            _ => {}
        }
    }

    /// A function that sets every place to 1 and then executes `heads`. Gives its entry.
    fn subject(&mut self, heads: &[Head]) -> usize {
        let mut survey = Self::default();
        survey.operands(&mut heads.iter(), None);
        let entry = self.words.len();
        self.push(&[Repin], &[NUMBER, NUMBER, NUMBER, ONE, ONE, ONE]);
        self.push(&[Assign, Constant, Frame], &[1, NUMBER]);
        self.push(&[Assign, Frame, Accumulator], &[survey.in_accumulator.unwrap_or(ONE)]);
        if heads[0] == Free {
            self.push(&[Assign, Allocate, Constant, Frame], &[1, Contents::Words as i64, WORDS]);
        }
        self.push(heads, &[]);
        self.operands(&mut heads.iter(), None);
        self.push(&[Return, Constant], &[0]);
        entry
    }
}

/// Executes the instruction `heads` until the step limit stops it, after `times` times.
fn repeat(heads: &[Head], times: u64) {
    let mut code = Assembler { words: vec![NUMBER], ..Assembler::default() };
    code.push(&[Halt], &[]);
    code.callee = code.words.len();
    code.push(&[Return, Constant], &[0]);
    let subject = code.subject(heads);
    let entry = code.words.len();
    code.push(&[Assign, Allocate, Constant, Frame], &[4, Contents::Words as i64, WORDS]);
    code.push(&[Assign, Allocate, Constant, Frame], &[4, Contents::Bytes as i64, BYTES]);
    code.push(&[Assign, Allocate, Constant, Frame], &[4, Contents::Arrays as i64, ROWS]);
    code.push(&[StoreWord, Frame, Constant, Frame], &[ROWS, 1, WORDS]);
    let top = code.words.len();
    code.push(&[Count], &[1]);
    code.push(&[Call, First, Second, Third], &[]);
    code.call_words(subject, &[ONE, WORDS, BYTES, ROWS]);
    code.push(&[Jump], &[]);
    code.address(top);

    let base = code.words.as_ptr().addr() as i64;
    code.addresses.iter().for_each(|&word| code.words[word] = base + 8 * code.words[word]);
    let image = Image {
        entry: code.words.as_ptr().wrapping_add(entry),
        halt: code.words.as_ptr().expose_provenance() as i64,
        main_frame: FRAME_SLOTS,
        largest_callee_frame: FRAME_SLOTS,
    };
    // SAFETY: the words follow each handler's documentation, the slots are within the frames, and
    // only `WORDS`, `BYTES`, `ROWS` and its element are used as arrays.
    let finished =
        unsafe { simp_dispatch::run(image, 1, &Limits::default().with_max_steps(times), &mut io::sink()) };
    assert_eq!(
        finished.result.err().map(|stopped| stopped.stop),
        Some(Limit::Steps(times).into()),
        "{heads:?}"
    );
}

#[test]
fn no_handler_grows_the_host_stack() {
    // A call takes at least 8 bytes of stack. The first handler to use each pair of heads runs for longer.
    let (each, first_of_its_kind) = if TAIL_CALLS { (STACK_BYTES as u64 / 4, 2_000_000) } else { (2, 2_000) };
    let instructions = instruction_set::instructions().by_key();
    let run_all = move || {
        let mut kinds = BTreeSet::new();
        for tree in instructions.values().filter(|tree| tree.name != "Halt") {
            let mut operations = tree.heads.iter().filter(|&&head| head > Accumulator);
            let is_new = kinds.insert((operations.next(), operations.next()));
            repeat(&tree.heads, if is_new { first_of_its_kind } else { each });
        }
    };
    thread::Builder::new().stack_size(STACK_BYTES).spawn(run_all).unwrap().join().unwrap();
}
