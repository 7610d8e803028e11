//! Kernels with vectors of 128 bits, which Cranelift has for every processor.

use std::collections::BTreeSet;

use cranelift_codegen::ir::{
    self, AbiParam, BlockArg, InstBuilder, MemFlagsData, Value,
    condcodes::IntCC,
    types::{I64, I64X2},
};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::{
    body::{Access, Body, Pass},
    words,
};
use crate::{
    analysis::{Expression::*, Node, Operator, Slot},
    backend::{Backend, MachineCode},
};

/// For memory that is known to be there, but not to be aligned.
const THERE: MemFlagsData = MemFlagsData::new().with_notrap();

struct Writer<'a> {
    body: &'a Body,
    builder: FunctionBuilder<'a>,
    values: SecondaryMap<Node, Option<Value>>,
    words: Value,
    /// The address in each stream's word.
    addresses: Vec<(Slot, Value)>,
    /// The number of the vector's first lane, and then the carried vectors.
    state: Vec<Value>,
}

pub(super) fn write(body: &Body) -> Option<MachineCode> {
    let (mut backend, mut function, mut scratch) =
        (Backend::new().ok()?, ir::Function::new(), FunctionBuilderContext::new());
    let (params, returns) = (vec![AbiParam::new(I64); 4], vec![AbiParam::new(I64)]);
    function.signature = ir::Signature { params, returns, call_conv: backend.isa().default_call_conv() };
    let mut builder = FunctionBuilder::new(&mut function, &mut scratch);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let &[words, _, first, end] = builder.block_params(entry) else { unreachable!("it has four") };
    let mut it = Writer {
        body,
        builder,
        values: SecondaryMap::new(),
        words,
        addresses: Vec::new(),
        state: Vec::new(),
    };
    let slots = BTreeSet::from_iter(body.accesses.iter().map(|access| access.address));
    it.addresses = slots.into_iter().map(|slot| (slot, it.word(slot))).collect();
    body.numbers().into_iter().for_each(|number| _ = it.value(number));
    it.state = [first].into_iter().chain(body.carried.iter().map(|&first| it.value(first))).collect();
    body.passes.iter().for_each(|pass| it.pass(pass, end));
    for (reduction, &lanes) in it.state[1..][..body.reductions].iter().enumerate() {
        it.builder.ins().store(THERE, lanes, words, 8 * words::of_reduction(reduction) as i32);
    }
    it.builder.ins().return_(&it.state[..1]);
    it.builder.seal_all_blocks();
    it.builder.finalize(backend.isa().frontend_config());
    backend.compile(function).ok()
}

fn arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}

impl Writer<'_> {
    /// Writes a loop, and goes on after it.
    fn pass(&mut self, pass: &Pass, end: Value) {
        let (before, [top, done]) = (self.values.clone(), [(); 2].map(|()| self.builder.create_block()));
        let last = self.builder.ins().iadd_imm_s(end, -(pass.lanes as i64));
        let [in_loop, afterwards] = [top, done].map(|block| {
            let types = [I64].into_iter().chain(self.body.carried.iter().map(|_| I64X2));
            types.map(|kind| self.builder.append_block_param(block, kind)).collect::<Vec<_>>()
        });
        let go_on = |builder: &mut FunctionBuilder<'_>, state: &[Value]| {
            let fits = builder.ins().icmp(IntCC::SignedLessThanOrEqual, state[0], last);
            builder.ins().brif(fits, top, &arguments(state), done, &arguments(state));
        };
        go_on(&mut self.builder, &self.state);
        self.builder.switch_to_block(top);
        self.state = in_loop;
        for &stop in &pass.stops {
            let (bits, rest) = (self.value(stop), self.builder.create_block());
            let stops = self.builder.ins().vany_true(bits);
            self.builder.ins().brif(stops, done, &arguments(&self.state), rest, &[]);
            self.builder.switch_to_block(rest);
        }
        let mut next: Vec<_> = pass.next.iter().map(|&next| self.value(next)).collect();
        let stores: Vec<_> = pass.stores.iter().map(|&(access, value)| (access, self.value(value))).collect();
        stores.into_iter().for_each(|(access, value)| self.store(access, value));
        next.insert(0, self.builder.ins().iadd_imm_s(self.state[0], pass.lanes as i64));
        go_on(&mut self.builder, &next);
        self.builder.switch_to_block(done);
        (self.state, self.values) = (afterwards, before);
    }

    fn word(&mut self, slot: Slot) -> Value {
        self.builder.ins().load(I64, THERE, self.words, 8 * slot as i32)
    }

    fn pair(&mut self, [first, second]: [Value; 2]) -> Value {
        let both = self.builder.ins().splat(I64X2, first);
        if first == second { both } else { self.builder.ins().insertlane(both, second, 1) }
    }

    /// The one number that all lanes of `node` have.
    fn number(&mut self, node: Node) -> Value {
        match self.body.graph.nodes[node] {
            Constant(number) => self.builder.ins().iconst(I64, number),
            Input(slot) => self.word(slot),
            _ => unreachable!("only a constant or an input is taken for a number"),
        }
    }

    fn value(&mut self, node: Node) -> Value {
        if let Some(value) = self.values[node] {
            return value;
        }
        let value = match self.body.graph.nodes[node] {
            Constant(_) | Input(_) => {
                let number = self.number(node);
                self.pair([number; 2])
            }
            LaneNumbers { is_reversed } => {
                let numbers =
                    [is_reversed, !is_reversed].map(|it| self.builder.ins().iconst(I64, i64::from(it)));
                self.pair(numbers)
            }
            Carried(position) => self.state[1 + position],
            Load(stream) => self.load(self.body.accesses[stream]),
            Binary(operator, left, right) => self.binary(operator, left, right),
            Select(mask, if_set, if_clear) => {
                let [mask, if_set, if_clear] = [mask, if_set, if_clear].map(|it| self.value(it));
                self.builder.ins().bitselect(mask, if_set, if_clear)
            }
            RoundNumber => unreachable!("it was lowered"),
        };
        *self.values[node].insert(value)
    }

    fn binary(&mut self, operator: Operator, left: Node, right: Node) -> Value {
        let is_shift = matches!(operator, Operator::ShiftLeft | Operator::ShiftRight);
        let (mut left, mut right) =
            (self.value(left), if is_shift { self.number(right) } else { self.value(right) });
        if operator == Operator::MultiplyHalves {
            let half = self.builder.ins().iconst(I64, 0xffff_ffff);
            let halves = self.pair([half; 2]);
            [left, right] = [left, right].map(|it| self.builder.ins().band(it, halves));
        }
        let next = self.builder.ins();
        match operator {
            Operator::Add => next.iadd(left, right),
            Operator::Subtract => next.isub(left, right),
            Operator::Multiply | Operator::MultiplyHalves => next.imul(left, right),
            Operator::And => next.band(left, right),
            Operator::Or => next.bor(left, right),
            Operator::Xor => next.bxor(left, right),
            Operator::ShiftLeft => next.ishl(left, right),
            Operator::ShiftRight => next.ushr(left, right),
            Operator::Less => next.icmp(IntCC::SignedLessThan, left, right),
            Operator::Equal => next.icmp(IntCC::Equal, left, right),
            _ => unreachable!("it was lowered"),
        }
    }

    /// An address, and the displacement of each lane from it.
    fn lanes(&mut self, Access { address, stride, displacement, is_reversed }: Access) -> (Value, [i32; 2]) {
        let &(_, start) = self.addresses.iter().find(|it| it.0 == address).expect("each was loaded");
        let size = stride.abs();
        let bytes = self.builder.ins().ishl_imm_u(self.state[0], i64::from(size.ilog2()));
        let address = if stride < 0 {
            self.builder.ins().isub(start, bytes)
        } else {
            self.builder.ins().iadd(start, bytes)
        };
        (address, if is_reversed { [size, 0] } else { [0, size] }.map(|lane| displacement + lane))
    }

    fn load(&mut self, access: Access) -> Value {
        let (address, lanes) = self.lanes(access);
        let numbers = match lanes[1] - lanes[0] {
            8 => return self.builder.ins().load(I64X2, THERE, address, lanes[0]),
            -8 => lanes.map(|lane| self.builder.ins().load(I64, THERE, address, lane)),
            _ => lanes.map(|lane| self.builder.ins().uload8(I64, THERE, address, lane)),
        };
        self.pair(numbers)
    }

    fn store(&mut self, access: Access, vector: Value) {
        let (address, lanes) = self.lanes(access);
        if lanes[1] - lanes[0] == 8 {
            self.builder.ins().store(THERE, vector, address, lanes[0]);
            return;
        }
        for (lane, displacement) in (0..).zip(lanes) {
            let number = self.builder.ins().extractlane(vector, lane);
            if access.stride.abs() == 1 {
                self.builder.ins().istore8(THERE, number, address, displacement);
            } else {
                self.builder.ins().store(THERE, number, address, displacement);
            }
        }
    }
}
