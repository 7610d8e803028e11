//! Plans as text, for `--emit loop-plans`.

use std::fmt::{self, Display, Formatter, from_fn};

use super::{
    loops::{Covered, Guards, Round},
    plan::LoopPlan,
    polynomial::{Array, Atom, Polynomial},
    vectors::{Operator, VectorPlan},
};

impl Display for LoopPlan {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if let Some(round) = &self.round {
            round.show(out)?;
        }
        self.hoisted.iter().try_for_each(|it| line(out, "hoisted", format_args!("the header of {it}")))?;
        self.divisors
            .iter()
            .try_for_each(|it| line(out, "hoisted", format_args!("the reciprocal of {it}")))?;
        let round = || self.round.as_ref().expect("guards and vectors are made from it");
        match &self.guards {
            Ok(guards) => round().show_guards(out, guards)?,
            Err(reason) => line(out, "no guard", reason)?,
        }
        match &self.vectors {
            Ok(vectors) => round().show_vectors(out, vectors),
            Err(reason) => line(out, "no vectors", reason),
        }
    }
}

/// Writes one fact of a plan.
pub(crate) fn line(out: &mut dyn fmt::Write, kind: &str, fact: impl Display) -> fmt::Result {
    writeln!(out, "  {kind:<12}{fact}")
}

impl Round {
    fn show(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for (register, step) in &self.inductions {
            line(out, "induction", format_args!("{register}, step {}", self.polynomial(step)))?;
        }
        for test in &self.tests {
            let (counter, bound) = (self.polynomial(&test.counter), self.polynomial(&test.bound));
            line(out, "test", format_args!("{counter} {} {bound}", test.operator))?;
        }
        self.breaks.iter().try_for_each(|it| line(out, "break", it.address))?;
        for access in &self.accesses {
            let place = from_fn(|out| {
                let Some((array, index)) = &access.element else { return write!(out, "an unknown element") };
                write!(out, "{}", self.element(*array, index))?;
                self.stride(index)
                    .map_or(Ok(()), |stride| write!(out, ", stride {}", self.polynomial(&stride)))
            });
            line(
                out,
                if access.is_store { "store" } else { "load" },
                format_args!("{} {place}", access.address),
            )?;
        }
        Ok(())
    }

    fn show_guards(&self, out: &mut Formatter<'_>, guards: &Guards) -> fmt::Result {
        let element = |Covered { sweep, offset }| {
            let sweep = &guards.sweeps[sweep];
            self.element(sweep.array, &sweep.start.with_constant(offset.into())).to_string()
        };
        for (position, sweep) in guards.sweeps.iter().enumerate() {
            let (least, greatest) = sweep.offsets;
            let mut ends =
                [least, greatest].map(|it| element(Covered { sweep: position, offset: it as i32 })).to_vec();
            ends.dedup();
            let is_covered = |address: &_| guards.covered.get(address).is_some_and(|it| it.sweep == position);
            let covered = self.accesses.iter().map(|it| it.address).filter(is_covered);
            let covered: Vec<_> = covered.map(|address| address.to_string()).collect();
            line(out, "guard", format_args!("{}, for {}", ends.join(" to "), covered.join(" ")))?;
        }
        guards.carried.map_or(Ok(()), |carried| line(out, "carried", element(carried)))?;
        guards.fill.map_or(Ok(()), |fill| {
            line(out, "fill", format_args!("{} = {}", element(fill.element), fill.value))
        })
    }

    fn show_vectors(&self, out: &mut Formatter<'_>, plan: &VectorPlan) -> fmt::Result {
        for &(register, slot) in &plan.outputs {
            let kind = match plan.work.reductions.iter().find(|reduction| reduction.0 == slot) {
                Some((_, Operator::Add, _)) => "a sum",
                Some((_, Operator::Multiply, _)) => "a product",
                Some((_, Operator::Least, _)) => "the least",
                _ => "the greatest",
            };
            line(out, "reduction", format_args!("{register}, {kind}"))?;
        }
        plan.held.iter().try_for_each(|register| line(out, "held", register))?;
        for dependence in &plan.dependences {
            let [stored, other] = [dependence.stored, dependence.other].map(|stream| {
                let (array, index) = &plan.streams[stream].element;
                self.element(*array, index)
            });
            line(out, "dependence", format_args!("{other} on {stored}, tested at run time"))?;
        }
        plan.packed.iter().try_for_each(|_| line(out, "packed", "eight rounds in a word"))
    }

    fn element<'a>(&'a self, array: Array, index: &'a Polynomial) -> impl Display {
        from_fn(move |out| write!(out, "{}[{}]", self.array(array), self.polynomial(index)))
    }

    fn array(&self, array: Array) -> String {
        match array {
            Array::Register(register) => register.to_string(),
            Array::Row { table, number } => {
                self.element(Array::Register(table), &self.rows[number].1).to_string()
            }
        }
    }

    fn polynomial(&self, polynomial: &Polynomial) -> String {
        let (unknowns, constant) = polynomial.split_constant();
        let last = (constant != 0 || polynomial.as_constant().is_some()).then_some((&[][..], constant));
        let mut text = String::new();
        for (factors, coefficient) in unknowns.terms().chain(last) {
            let size = Some(coefficient.unsigned_abs()).filter(|&size| size != 1 || factors.is_empty());
            let factors = factors.iter().map(|&atom| match atom {
                Atom::Register(register) => register.to_string(),
                Atom::Row(row) => self.array(row),
                Atom::Length(array) => format!("len({})", self.array(array)),
            });
            text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(coefficient < 0)];
            text +=
                &size.map(|size| size.to_string()).into_iter().chain(factors).collect::<Vec<_>>().join(" * ");
        }
        text
    }
}
