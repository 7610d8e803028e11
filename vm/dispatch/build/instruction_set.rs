//! The one list of the VM's instructions, as a grammar of trees. Each tree gets its own handler.
//!
//! The plain instructions must cover every place that an operand can be in. The fused ones are
//! optional: the loader fuses two instructions exactly when the result is listed here, so a new
//! fusion is a new line. Each costs build time in proportion to the product of its operands' sets.

use crate::{
    head::Head::{self, *},
    trees::{Trees, trees},
};

const COMPARISONS: &[Head] = &[Less, LessOrEqual, Greater, GreaterOrEqual, Equal, NotEqual];
const EQUALITIES: &[Head] = &[Equal, NotEqual];

pub(crate) fn instructions() -> Trees {
    let one_of = |heads: &[Head]| trees(heads, &[]);
    let (constant, frame, accumulator) = (&one_of(&[Constant]), &one_of(&[Frame]), &one_of(&[Accumulator]));
    let (jump, jump_or_repeat) = (&one_of(&[Jump]), &one_of(&[Jump, Repeat]));
    // Variables live in the frame or are pinned; temporaries in the frame or the accumulator.
    let variable = &one_of(&[Frame, First, Second, Third]);
    let temporary = &(frame | accumulator);
    let place = &(variable | accumulator);
    let lasting = &(variable | constant);
    let leaf = &(place | constant);
    let assign = |value: &Trees, destination| trees(&[Assign], &[value, destination]);
    let branch =
        |comparisons, left: &Trees, right, way| trees(&[Branch], &[&trees(comparisons, &[left, right]), way]);

    let plain = [
        assign(leaf, place),
        assign(&trees(&[Add, Subtract, Multiply, Divide, Remainder, Minimum, Maximum], &[leaf, leaf]), place),
        assign(&trees(COMPARISONS, &[leaf, leaf]), temporary),
        assign(&trees(&[DivideByPowerOfTwo, RemainderByPowerOfTwo], &[place]), place),
        assign(&trees(&[DivideByConstant, RemainderByConstant], &[place]), place),
        assign(&trees(&[Select], &[temporary, leaf, leaf]), place),
        assign(&trees(&[Word, Byte], &[frame, leaf]), place),
        assign(&trees(&[Word, Byte], &[accumulator, lasting]), place),
        assign(&trees(&[Length], &[frame]), place),
        assign(&trees(&[Allocate], &[leaf]), temporary),
        trees(&[StoreWord, StoreByte], &[frame, leaf, leaf]),
        trees(&[StoreWord, StoreByte], &[accumulator, lasting, lasting]),
        trees(&[Free], &[frame]),
        trees(&[PrintItem, Return], &[leaf]),
        trees(&[Call], &[leaf, leaf, leaf]),
        branch(COMPARISONS, leaf, leaf, jump_or_repeat),
        one_of(&[EndLine, Count, Repin, Jump, Repeat, Halt]),
        trees(&[Then], &[&one_of(&[Repin]), jump]),
    ];

    let sum = &trees(&[Add], &[place, leaf]);
    let offset = &trees(&[Add], &[variable, constant]);
    let product = &trees(&[Multiply], &[place, leaf]);
    let remainder = &(&trees(&[RemainderByPowerOfTwo, RemainderByConstant], &[place])
        | &trees(&[Remainder], &[variable, variable]));
    let index = &(&(leaf | sum) | &trees(&[Subtract], &[variable, variable]));
    let element = &trees(&[Word], &[frame, place]);
    let near_element = &trees(&[Word], &[frame, &(place | offset)]);
    let step = &trees(&[Increment], &[constant, variable]);
    let stride = &trees(&[Increment], &[variable, variable]);
    let copy = &assign(lasting, variable);

    let fused = [
        // Indexing.
        assign(&trees(&[Word, Byte], &[frame, index]), place),
        assign(&trees(&[Word], &[element, variable]), place),
        trees(&[StoreWord], &[frame, index, leaf]),
        trees(&[StoreByte], &[frame, index, constant]),
        trees(&[StoreWord], &[frame, place, &(element | sum)]),
        // Arithmetic.
        assign(&trees(&[Add], &[&(product | near_element), leaf]), place),
        assign(&trees(&[Multiply, Minimum, Maximum], &[element, leaf]), temporary),
        assign(&trees(&[RemainderByConstant], &[&(sum | product)]), place),
        assign(&trees(EQUALITIES, &[&(remainder | element), lasting]), temporary),
        // Tests.
        branch(COMPARISONS, step, lasting, jump_or_repeat),
        branch(&[Less, LessOrEqual], stride, lasting, jump_or_repeat),
        branch(COMPARISONS, near_element, leaf, jump),
        branch(COMPARISONS, &trees(&[Word], &[frame, &trees(&[Add], &[variable, variable])]), lasting, jump),
        branch(COMPARISONS, &trees(&[Multiply], &[variable, variable]), lasting, jump),
        branch(COMPARISONS, &(offset | &assign(offset, variable)), lasting, jump),
        branch(COMPARISONS, &assign(&trees(&[Word], &[frame, variable]), variable), lasting, jump),
        branch(EQUALITIES, &(&trees(&[Byte], &[frame, index]) | remainder), constant, jump),
        // Calls.
        trees(&[Return], &[sum]),
        trees(&[Call], &[offset, lasting, lasting]),
        // Pairs.
        step.clone(),
        trees(&[Then], &[&(copy | step), &(&(copy | step) | jump_or_repeat)]),
        trees(&[Then], &[&trees(&[StoreWord], &[frame, variable, leaf]), step]),
    ];

    plain.iter().chain(&fused).fold(Trees::default(), |all, more| &all | more)
}
