//! The constraints that each instruction puts on shapes, solved with union-find.

use std::cell::LazyCell;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

use super::{
    copies::{fits_byte, read_variables, wide_variables},
    shapes::{AliasClass, Numbering, Shape, Shapes, Width},
};
use crate::{
    Diagnostic, Span,
    analysis::{find_root, table},
    ir::{FunctionId, Instruction, Operand, Operation, Program, Terminator, Variable},
};

impl Shapes {
    /// Infers the shapes of SSA or relocated code, or explains the first value that has two.
    pub fn infer(program: &Program) -> Result<Self, Diagnostic> {
        // Minimal SSA joins a reused variable's number and array in φs that nothing reads. That is
        // no fault, and rare enough that looking for such φs can wait for a conflict.
        Unifier::new(program).run(program, false).or_else(|_| Unifier::new(program).run(program, true))
    }
}

/// What is known of a class, with the place that showed it.
#[derive(Clone, Copy, Default)]
enum Kind {
    #[default]
    Unknown,
    Number(Span),
    Array(Span, AliasClass),
}

struct Unifier {
    numbering: Numbering,
    parents: PrimaryMap<AliasClass, AliasClass>,
    kinds: SecondaryMap<AliasClass, Kind>,
    /// Arrays into which something that may not fit a byte is stored.
    wide_arrays: Vec<AliasClass>,
    /// Classes in which such a number is made. Bools that are only copied and passed on are in none.
    wide_numbers: Vec<AliasClass>,
}

type Unified = Result<(), Diagnostic>;

impl Unifier {
    fn new(program: &Program) -> Self {
        let mut count = 0;
        let runs = program.functions.values().map(|function| {
            let start = count;
            count += 1 + function.variables.count();
            start..count
        });
        let numbering = Numbering(runs.collect());
        let parents = (0..count).map(AliasClass::new).collect();
        Self { numbering, parents, kinds: table(count), wide_arrays: Vec::new(), wide_numbers: Vec::new() }
    }

    fn run(mut self, program: &Program, skip_unread_copies: bool) -> Result<Shapes, Diagnostic> {
        let main = &program.functions[program.main()].signature;
        for &parameter in &main.parameters {
            self.number(program.main(), parameter.into(), main.span)?;
            self.wide_numbers.push(self.numbering.variable(program.main(), parameter));
        }
        for (id, function) in &program.functions {
            let read = skip_unread_copies.then(|| read_variables(function));
            let matters = |variable: Variable| read.as_ref().is_none_or(|read| read[variable]);
            let wide = LazyCell::new(|| wide_variables(function));
            for (_, block) in function.laid_out() {
                for phi in block.phis.iter().filter(|phi| matters(phi.destination)) {
                    for &operand in phi.operands.values() {
                        self.flow(
                            id,
                            operand,
                            self.numbering.variable(id, phi.destination),
                            phi.origin.span,
                        )?;
                    }
                }
                for instruction in &block.instructions {
                    if !matches!(instruction.operation, Operation::Copy { .. })
                        || instruction.destination.is_some_and(matters)
                    {
                        self.instruction(program, id, instruction, |variable| wide[variable])?;
                    }
                }
                let span = block.terminator_origin.span;
                match (block.terminator, block.terminator.operand()) {
                    (Terminator::Return(_), Some(result)) if id != program.main() => {
                        self.flow(id, result, self.numbering.result(id), span)?;
                    }
                    (_, Some(operand)) => self.number(id, operand, span)?,
                    (_, None) => {}
                }
            }
        }
        self.finish()
    }

    fn instruction(
        &mut self,
        program: &Program,
        id: FunctionId,
        instruction: &Instruction,
        is_wide: impl Fn(Variable) -> bool,
    ) -> Unified {
        let span = instruction.origin.span;
        let destination = instruction.destination.map(Operand::from);
        let assign =
            |unifier: &mut Self, class| destination.map_or(Ok(()), |to| unifier.flow(id, to, class, span));
        let is_computed = match instruction.operation {
            Operation::Binary { operator, .. } => !operator.is_comparison(),
            ref other => matches!(other, Operation::Length { .. }),
        };
        let computed = instruction.destination.filter(|_| is_computed);
        self.wide_numbers.extend(computed.map(|variable| self.numbering.variable(id, variable)));
        match instruction.operation {
            Operation::Copy { source } => match instruction.destination {
                Some(destination) => self.flow(id, source, self.numbering.variable(id, destination), span),
                None => Ok(()),
            },
            Operation::Binary { .. } | Operation::Print { .. } => instruction
                .operation
                .operands()
                .chain(destination)
                .try_for_each(|operand| self.number(id, operand, span)),
            Operation::Allocate { length } => {
                self.number(id, length, span)?;
                destination.map_or(Ok(()), |array| self.elements(id, array, span).map(drop))
            }
            Operation::Load { array, index } => {
                self.number(id, index, span)?;
                let elements = self.elements(id, array, span)?;
                assign(self, elements)
            }
            Operation::Store { array, index, value } => {
                self.number(id, index, span)?;
                let elements = self.elements(id, array, span)?;
                if value.variable().map_or(!fits_byte(value), is_wide) {
                    self.wide_arrays.extend(array.variable().map(|array| self.numbering.variable(id, array)));
                }
                self.flow(id, value, elements, span)
            }
            Operation::Length { array } | Operation::Free { array } => {
                self.elements(id, array, span)?;
                destination.map_or(Ok(()), |length| self.number(id, length, span))
            }
            Operation::Call { callee, ref arguments } => {
                for (&argument, &parameter) in
                    arguments.iter().zip(&program.functions[callee].signature.parameters)
                {
                    self.flow(id, argument, self.numbering.variable(callee, parameter), span)?;
                }
                let result = self.numbering.result(callee);
                assign(self, result)
            }
        }
    }

    fn number(&mut self, id: FunctionId, operand: Operand, span: Span) -> Unified {
        match operand {
            Operand::Variable(variable) => self.require_number(self.numbering.variable(id, variable), span),
            Operand::Constant(_) => Ok(()),
        }
    }

    fn require_number(&mut self, class: AliasClass, span: Span) -> Unified {
        let root = self.find(class);
        match self.kinds[root] {
            Kind::Unknown => self.kinds[root] = Kind::Number(span),
            Kind::Number(_) => {}
            Kind::Array(array, _) => {
                return Err(Diagnostic::error("an array is used as a number")
                    .at(span, "a number is needed here")
                    .at(array, "this makes it an array")
                    .help("arrays have no addresses: read an element with `ref a i`, and write one with `deref a i s`"));
            }
        }
        Ok(())
    }

    /// Requires `array` to be an array, and gives the class of its elements.
    fn elements(&mut self, id: FunctionId, array: Operand, span: Span) -> Result<AliasClass, Diagnostic> {
        let error = || {
            Diagnostic::error("a number is used as an array")
                .at(span, "an array is needed here")
                .help("make an array with `alloc n`")
        };
        let root = self.find(self.numbering.variable(id, array.variable().ok_or_else(error)?));
        match self.kinds[root] {
            Kind::Unknown => {
                let elements = self.parents.push(self.parents.next_key());
                self.kinds[root] = Kind::Array(span, elements);
                Ok(elements)
            }
            Kind::Array(_, elements) => Ok(elements),
            Kind::Number(number) => Err(error().at(number, "this makes it a number")),
        }
    }

    /// Puts `operand` into `class`.
    fn flow(&mut self, id: FunctionId, operand: Operand, class: AliasClass, span: Span) -> Unified {
        let Operand::Variable(variable) = operand else {
            self.wide_numbers.extend((!fits_byte(operand)).then_some(class));
            return self.require_number(class, span);
        };
        let (mut first, mut second) = (self.numbering.variable(id, variable), class);
        loop {
            (first, second) = (self.find(first), self.find(second));
            if first == second {
                return Ok(());
            }
            self.parents[second] = first;
            match (self.kinds[first], self.kinds[second]) {
                (Kind::Unknown, known) => self.kinds[first] = known,
                (_, Kind::Unknown) | (Kind::Number(_), Kind::Number(_)) => {}
                (Kind::Array(_, these), Kind::Array(_, those)) => {
                    (first, second) = (these, those);
                    continue;
                }
                (Kind::Number(number), Kind::Array(array, _))
                | (Kind::Array(array, _), Kind::Number(number)) => {
                    return Err(Diagnostic::error("a value is used both as a number and as an array")
                        .at(span, "the two meet here")
                        .at(number, "this makes it a number")
                        .at(array, "this makes it an array")
                        .note("a parameter, a result and the elements of an array each hold only numbers or only arrays")
                        .help("arrays have no addresses: read an element with `ref a i`"));
                }
            }
            return Ok(());
        }
    }

    fn find(&mut self, class: AliasClass) -> AliasClass {
        find_root(&mut self.parents, class)
    }

    fn finish(mut self) -> Result<Shapes, Diagnostic> {
        for class in self.parents.keys() {
            self.parents[class] = self.find(class);
        }
        let mut wide = SecondaryMap::<AliasClass, bool>::new();
        self.wide_numbers.iter().for_each(|&class| wide[self.parents[class]] = true);
        for array in self.wide_arrays.iter().map(|&array| self.parents[array]) {
            wide[array] =
                matches!(self.kinds[array], Kind::Array(_, elements) if wide[self.parents[elements]]);
        }

        let mut shapes = SecondaryMap::<AliasClass, Option<Shape>>::new();
        let mut enclosing = Vec::new();
        for mut class in self.parents.values().copied() {
            // Go down to a class whose shape is known, then name the shapes on the way back up.
            while let (None, Kind::Array(span, elements)) = (shapes[class], self.kinds[class]) {
                if enclosing.len() > self.parents.len() {
                    return Err(Diagnostic::error(
                        "an array holds arrays of its own kind, nested without end",
                    )
                    .at(span, "this array")
                    .help("link the nodes of a list or a tree by their indexes in an array of numbers"));
                }
                enclosing.push(class);
                class = self.parents[elements];
            }
            let mut shape = shapes[class].unwrap_or(Shape::Number);
            while let Some(array) = enclosing.pop() {
                shape = match shape {
                    Shape::Number => Shape::Array {
                        nesting: 0,
                        width: if wide[array] { Width::Word } else { Width::Byte },
                    },
                    Shape::Array { nesting, width } => Shape::Array { nesting: nesting + 1, width },
                };
                shapes[array] = Some(shape);
            }
        }
        Ok(Shapes { numbering: self.numbering, roots: self.parents, shapes })
    }
}
