//! The instructions on arrays. A dead array has length 0, so one comparison checks an access.

use std::marker::PhantomData;

use crate::{
    context::{Fault, FaultKind},
    handler::State,
    heap::Header,
    operands::Expression,
    statements::Statement,
};

/// The address of an element, if the access is allowed.
#[inline(always)]
unsafe fn element<Stored>(state: &mut State, array: i64, index: i64) -> Result<*mut Stored, Fault> {
    // SAFETY: Shape.
    let header = unsafe { Header::at(array) };
    // A negative index is, without its sign, beyond any length.
    if index as u64 >= header.length as u64 {
        return Err(Fault { kind: FaultKind::Access, left: array, right: index });
    }
    state.checks_passed += 1;
    // SAFETY: Shape, and the index is within the length.
    Ok(unsafe { header.elements.cast::<Stored>().add(index as usize) })
}

/// `array[index]`.
pub(crate) struct Load<Stored, Array, Index>(PhantomData<(Stored, Array, Index)>);
pub(crate) type Word<Array, Index> = Load<i64, Array, Index>;
pub(crate) type Byte<Array, Index> = Load<u8, Array, Index>;

/// What the elements of an array are kept as.
pub(crate) trait Element: Copy + Into<i64> {
    fn narrow(value: i64) -> Self;
}

impl Element for i64 {
    #[inline(always)]
    fn narrow(value: i64) -> Self {
        value
    }
}

impl Element for u8 {
    #[inline(always)]
    fn narrow(value: i64) -> Self {
        value as u8
    }
}

impl<Stored: Element, Array: Expression, Index: Expression> Expression for Load<Stored, Array, Index> {
    #[inline(always)]
    unsafe fn evaluate(state: &mut State) -> Result<i64, Fault> {
        // SAFETY: the caller's contract; `element` gives only addresses within the array.
        unsafe {
            let (array, index) = (Array::evaluate(state)?, Index::evaluate(state)?);
            Ok(element::<Stored>(state, array, index)?.read().into())
        }
    }
}

/// `array[index] = value`.
pub(crate) struct Store<Stored, Array, Index, Value>(PhantomData<(Stored, Array, Index, Value)>);
pub(crate) type StoreWord<Array, Index, Value> = Store<i64, Array, Index, Value>;
pub(crate) type StoreByte<Array, Index, Value> = Store<u8, Array, Index, Value>;

impl<Stored: Element, Array: Expression, Index: Expression, Value: Expression> Statement
    for Store<Stored, Array, Index, Value>
{
    #[inline(always)]
    unsafe fn perform(state: &mut State) -> Result<(), Fault> {
        // SAFETY: the caller's contract; `element` gives only addresses within the array.
        unsafe {
            let (array, index, value) =
                (Array::evaluate(state)?, Index::evaluate(state)?, Value::evaluate(state)?);
            element::<Stored>(state, array, index)?.write(Stored::narrow(value));
        }
        Ok(())
    }
}

/// `len(array)`.
pub(crate) struct Length<Array>(PhantomData<Array>);

impl<Array: Expression> Expression for Length<Array> {
    #[inline(always)]
    unsafe fn evaluate(state: &mut State) -> Result<i64, Fault> {
        // SAFETY: Shape.
        let (array, header) = unsafe { Array::evaluate(state).map(|array| (array, Header::at(array)))? };
        if header.is_dead() {
            return Err(Fault { kind: FaultKind::Access, left: array, right: 0 });
        }
        state.checks_passed += 1;
        Ok(header.length as i64)
    }
}

/// A new array. Words: its `Contents`.
pub(crate) struct Allocate<Count>(PhantomData<Count>);

impl<Count: Expression> Expression for Allocate<Count> {
    #[inline(always)]
    unsafe fn evaluate(state: &mut State) -> Result<i64, Fault> {
        // SAFETY: the caller's contract.
        unsafe {
            let (length, contents) = (Count::evaluate(state)?, state.operand());
            state
                .context
                .get()
                .allocate(length, contents, state.frame, state.accumulator)
                .ok_or(Fault::RECORDED)
        }
    }
}

/// `free array`.
pub(crate) struct Free<Array>(PhantomData<Array>);

impl<Array: Expression> Statement for Free<Array> {
    #[inline(always)]
    unsafe fn perform(state: &mut State) -> Result<(), Fault> {
        // SAFETY: Shape.
        unsafe {
            let array = Array::evaluate(state)?;
            state.context.get().free(array).ok_or(Fault::RECORDED)
        }
    }
}
