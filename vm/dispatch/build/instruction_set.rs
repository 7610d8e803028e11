//! The one list of the VM's instructions, as a grammar of trees. Each tree gets its own handler.
//!
//! The plain instructions must cover every place that an operand can be in. The fused ones are
//! optional: the loader fuses two instructions exactly when the result is listed here, so a new
//! fusion is a new line. Each costs build time in proportion to the product of its operands' sets.
//! So what programs hardly ever do, such as `i < i` or `i * n + i`, is left out by [`apart`].

use crate::{
    head::Head::{self, *},
    trees::{Trees, apart, trees},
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
    let branch = |condition: &Trees, way| trees(&[Branch], &[condition, way]);

    let plain = [
        assign(leaf, place),
        assign(&trees(&[Add, Multiply], &[place, leaf]), place),
        assign(&apart(&[Subtract, Divide, Remainder, Minimum, Maximum], leaf, leaf), place),
        assign(&apart(COMPARISONS, leaf, leaf), temporary),
        assign(&trees(&[DivideByPowerOfTwo, RemainderByPowerOfTwo], &[place]), place),
        assign(&trees(&[DivideByConstant, RemainderByConstant], &[place]), place),
        assign(&trees(&[Select], &[accumulator, lasting, lasting]), place),
        assign(&trees(&[Word, Byte], &[frame, leaf]), place),
        assign(&trees(&[Word, Byte], &[accumulator, lasting]), place),
        assign(&trees(&[Length], &[frame]), place),
        assign(&trees(&[Allocate], &[leaf]), temporary),
        trees(&[StoreWord, StoreByte], &[frame, leaf, leaf]),
        trees(&[StoreWord, StoreByte], &[accumulator, lasting, lasting]),
        trees(&[Free], &[frame]),
        trees(&[PrintItem, Return], &[leaf]),
        trees(&[Call], &[leaf, leaf, leaf]),
        branch(&apart(COMPARISONS, leaf, leaf), jump_or_repeat),
        one_of(&[EndLine, Count, Tick, Repin, Jump, Repeat, CheckStack, Halt]),
        trees(&[Then], &[&one_of(&[Repin]), jump]),
    ];

    let sum = &apart(&[Add], place, leaf);
    let offset = &trees(&[Add], &[variable, constant]);
    let product = &trees(&[Multiply], &[place, leaf]);
    let remainder = &trees(&[RemainderByPowerOfTwo, RemainderByConstant], &[place]);
    let index = &(&(leaf | sum) | &apart(&[Subtract], variable, variable));
    let element = &trees(&[Word], &[frame, place]);
    let near_element = &trees(&[Word], &[frame, &(place | offset)]);
    let far_element = &trees(&[Word], &[frame, &apart(&[Add], variable, variable)]);
    let flag = &trees(&[Byte], &[frame, index]);
    let lookup = &trees(&[Word], &[frame, variable]);
    let step = &trees(&[Increment], &[constant, variable]);
    let stride = &apart(&[Increment], variable, variable);
    let copy = &apart(&[Assign], lasting, variable);
    let equals_its_index = |pin| {
        let pin = &one_of(&[pin]);
        branch(&trees(EQUALITIES, &[&apart(&[Assign], &trees(&[Word], &[frame, pin]), variable), pin]), jump)
    };

    let fused = [
        // Indexing.
        assign(&trees(&[Word], &[frame, index]), place),
        assign(flag, temporary),
        assign(&trees(&[Word], &[element, variable]), place),
        trees(&[StoreWord], &[frame, sum, leaf]),
        trees(&[StoreByte], &[frame, index, constant]),
        trees(&[StoreWord], &[frame, place, &(element | sum)]),
        // Arithmetic.
        assign(&apart(&[Add], product, leaf), place),
        assign(&trees(&[Add], &[near_element, leaf]), place),
        assign(&trees(&[Multiply], &[element, leaf]), temporary),
        assign(&trees(&[RemainderByConstant], &[&(sum | product)]), place),
        assign(&trees(EQUALITIES, &[&(remainder | element), constant]), temporary),
        // Tests.
        branch(&apart(COMPARISONS, step, lasting), jump_or_repeat),
        branch(&apart(&[Less, LessOrEqual], stride, lasting), jump_or_repeat),
        branch(&trees(COMPARISONS, &[near_element, leaf]), jump),
        branch(&apart(EQUALITIES, far_element, lasting), jump),
        branch(&apart(COMPARISONS, &trees(&[Multiply], &[variable, variable]), lasting), jump),
        branch(&apart(COMPARISONS, &(offset | &apart(&[Assign], offset, variable)), lasting), jump),
        branch(&apart(COMPARISONS, &assign(lookup, variable), lasting), jump),
        equals_its_index(First),
        equals_its_index(Second),
        equals_its_index(Third),
        branch(&trees(EQUALITIES, &[&(flag | remainder), constant]), jump),
        branch(&trees(EQUALITIES, &[&apart(&[Remainder], variable, variable), constant]), jump),
        // Calls.
        trees(&[Return], &[sum]),
        trees(&[Call], &[offset, lasting, lasting]),
        // Pairs.
        step.clone(),
        trees(&[Then], &[copy, &(copy | jump_or_repeat)]),
        trees(&[Then], &[step, &(step | jump_or_repeat)]),
        trees(&[Then], &[&trees(&[StoreWord], &[frame, variable, leaf]), step]),
    ];

    plain.iter().chain(&fused).fold(Trees::default(), |all, more| &all | more)
}
