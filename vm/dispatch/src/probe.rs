//! Finds out whether a handler ends in a jump, by trying it.
//!
//! Rust does not promise tail calls, and without them the interpreter is slow.
//! So the handler is run on made-up operands, with a `Halt` wherever it can go next. If `Halt` finds the
//! host's stack no deeper than when it runs alone, the handler has left nothing there.
//!
//! Only tests do this. A processor remembers that a handler's jump once went to `Halt`, and some then
//! predict it so much worse that a program takes twice as long.

use std::io;

use simp_runtime::Limits;

use crate::{
    arithmetic::Reciprocal,
    calls::{self, COPIES_IN_A_GROUP},
    context::{Context, Image},
    handler::{ALWAYS_BOUNCES, Exit, Run, State, address_of, handler, host_stack_pointer},
    handler_address,
    head::{
        Head::{self, *},
        Key,
    },
    heap::{Contents, Header},
    stack::HEADER_SLOTS,
};

/// The operands are drawn afresh for each trial, so that every path through the handler is taken.
const TRIALS: usize = 24;
/// A branch gets up to this many to go both ways.
const MOST_TRIALS: usize = 1000;

/// The frame has this many numbers, and then the three arrays, each of as many elements.
const NUMBERS: usize = 4;
const WORDS: usize = NUMBERS;
const BYTES: usize = NUMBERS + 1;
const ROWS: usize = NUMBERS + 2;
/// One element is above its index, one equal to it, and one below.
const ELEMENTS: [u8; NUMBERS] = [2, 1, 3, 0];
const FRAME_SLOTS: usize = HEADER_SLOTS + ROWS + 1;

/// Whether the tree with these `heads`, in prefix order, has a handler that is seen to end in a jump.
pub fn ends_in_jump(heads: &[Head]) -> bool {
    let Some(subject) = Key::of(heads).and_then(handler_address).filter(|_| !ALWAYS_BOUNCES) else {
        return false;
    };
    // A return lands on the first word, and every jump on the second.
    let landing = [offset(0), address_of(handler::<calls::Halt>)];
    let halt = landing.as_ptr().wrapping_add(1);
    let mut code = Code { target: halt.expose_provenance() as i64, ..Code::default() };
    code.words.push(subject);
    code.write(&mut heads.iter().copied(), None);
    code.words.push(landing[1]);

    // The main program's frame is so large that a call within it does not grow the stack.
    let image = Image {
        entry: halt,
        halt: landing.as_ptr().expose_provenance() as i64,
        main_frame: 4 * FRAME_SLOTS,
        largest_callee_frame: FRAME_SLOTS,
        held_bytes_a_slot: 0,
    };
    let mut output = io::sink();
    let mut run = Run::new(Context::new(image, &Limits::default(), &mut output));
    run.context.countdowns.push(i64::MAX);
    let ways = if heads[0] == Branch { 2 } else { 1 };
    // SAFETY: `Code::write` follows each handler's documentation, and `try_out` furnishes the frame for it.
    unsafe { try_out(&mut code, ways, run.state(halt)) }.is_some()
}

/// Succeeds if `code` was seen to go `ways` ways, and never to deepen the stack. `start` is at a `Halt`.
unsafe fn try_out(code: &mut Code, ways: usize, mut start: State) -> Option<()> {
    // SAFETY: the slots lie within the frame, and the elements within their arrays.
    unsafe {
        start.frame = start.context.get().enter_main(0)?;
        start.context.get().steps.charge(0).ok()?;
        let registers = start.frame.add(HEADER_SLOTS);
        for (register, contents) in
            [(WORDS, Contents::Words), (BYTES, Contents::Bytes), (ROWS, Contents::Arrays)]
        {
            let array = start.context.get().allocate(NUMBERS as i64, contents as i64, start.frame, 0)?;
            registers.add(register).write(array);
        }
        let elements = |register| Header::at(registers.add(register).read()).elements;
        elements(WORDS).cast::<[i64; NUMBERS]>().write(ELEMENTS.map(i64::from));
        elements(BYTES).cast::<[u8; NUMBERS]>().write(ELEMENTS);
        elements(ROWS).cast::<[i64; NUMBERS]>().write([registers.add(WORDS).read(); NUMBERS]);

        let (_, least_depth) = follow(start)?;
        let mut seed = 1_u64;
        let mut draw = || {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            ((seed >> 33) % 5) as i64 - 1
        };
        let mut ends = Vec::new();
        for trial in 1..=MOST_TRIALS {
            (0..NUMBERS).for_each(|register| registers.add(register).write(draw()));
            code.constants.iter().for_each(|&word| code.words[word] = draw());
            let accumulator = code.in_accumulator.map_or(draw(), |array| registers.add(array).read());
            let state =
                State { next: code.words.as_ptr(), accumulator, pinned: [draw(), draw(), draw()], ..start };
            match follow(state) {
                Some((_, depth)) if depth != least_depth => break,
                Some((end, _)) if !ends.contains(&end) => ends.push(end),
                _ => {}
            }
            if trial >= TRIALS && ends.len() >= ways {
                return Some(());
            }
        }
    }
    None
}

/// The `Halt` that `state` comes to and the bytes of stack in use there, unless it faults first.
/// A bounce counts as using all of the stack.
#[inline(never)]
unsafe fn follow(mut state: State) -> Option<(*const i64, usize)> {
    let top = host_stack_pointer()?;
    // SAFETY: the caller's contract.
    let (end, bottom) = unsafe {
        state.context.limit_host_stack();
        if state.dispatch() == Exit::Bounced {
            return Some((state.next, usize::MAX));
        }
        state.context.get().halted.take()?
    };
    Some((end, top.wrapping_sub(bottom?)))
}

const fn offset(register: usize) -> i64 {
    ((HEADER_SLOTS + register) * size_of::<i64>()) as i64
}

/// One instruction, on made-up operands.
#[derive(Default)]
struct Code {
    words: Vec<i64>,
    /// Where every jump and call goes.
    target: i64,
    /// The positions of the words that are constants.
    constants: Vec<usize>,
    /// The register whose array the accumulator must hold.
    in_accumulator: Option<usize>,
}

impl Code {
    /// Writes the words of the tree at the front of `heads`. If that is a place, it is to hold `array`.
    fn write(&mut self, heads: &mut impl Iterator<Item = Head>, array: Option<usize>) {
        let head = heads.next().expect("a tree has all its children");
        let (children, first_child) = match head {
            Constant | Frame | First | Second | Third | Accumulator => (0, None),
            EndLine | Count | Tick | Repin | Jump | Repeat | CheckStack | Halt => (0, None),
            DivideByPowerOfTwo | RemainderByPowerOfTwo | DivideByConstant | RemainderByConstant => (1, None),
            Allocate | PrintItem | Return => (1, None),
            Add | Subtract | Multiply | Divide | Remainder | Minimum | Maximum => (2, None),
            Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual => (2, None),
            Assign | Increment | Branch | Then => (2, None),
            Select | Call => (3, None),
            Length | Free => (1, Some(WORDS)),
            Word => (2, Some(if array.is_some() { ROWS } else { WORDS })),
            Byte => (2, Some(BYTES)),
            StoreWord => (3, Some(WORDS)),
            StoreByte => (3, Some(BYTES)),
        };
        (0..children).for_each(|child| self.write(heads, first_child.filter(|_| child == 0)));

        let Reciprocal { multiplier, shift } = Reciprocal::of(3);
        match head {
            Constant => {
                self.constants.push(self.words.len());
                self.words.push(0);
            }
            Frame => self.words.push(offset(array.unwrap_or(self.words.len() % NUMBERS))),
            Accumulator => self.in_accumulator = self.in_accumulator.or(array),
            DivideByPowerOfTwo | RemainderByPowerOfTwo | PrintItem | Count => self.words.push(1),
            DivideByConstant => self.words.extend([multiplier as i64, shift as i64]),
            RemainderByConstant => self.words.extend([multiplier as i64, shift as i64, 3]),
            Allocate => self.words.push(Contents::Bytes as i64),
            Tick => self.words.extend([0, offset(0), offset(0), offset(0)]),
            Repin => self.words.extend([offset(0); 6]),
            Jump | Repeat => self.words.push(self.target),
            Call => {
                self.words.extend([offset(ROWS + 1), 1]);
                self.words.extend([offset(0); 2 * COPIES_IN_A_GROUP]);
                self.words.extend([self.target, offset(0)]);
            }
            _ => {}
        }
    }
}
