//! Random statements.

use super::{
    Generator,
    expression::COMPARISONS,
    scope::{Role, Type},
};

/// A statement, or a few that together make a pattern which some pass looks for.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Assignment,
    Declaration,
    Accumulation,
    Print,
    Rotation,
    ManyValues,
    Divisions,
    GuardedTrap,
    Call,
    Store,
    Reload,
    GuardedAccess,
    ScratchArray,
    Free,
    If,
    Chain,
    Extremum,
    BothBranches,
    SignTest,
    Flag,
    RangeTest,
    Jump,
    Loop,
    EndlessLoop,
}

impl Kind {
    pub(super) const WEIGHTS: [(usize, Self); 24] = [
        (12, Self::Assignment),
        (8, Self::Declaration),
        (6, Self::Accumulation),
        (6, Self::Print),
        (5, Self::Rotation),
        (1, Self::ManyValues),
        (2, Self::Divisions),
        (3, Self::GuardedTrap),
        (8, Self::Call),
        (8, Self::Store),
        (4, Self::Reload),
        (2, Self::GuardedAccess),
        (1, Self::ScratchArray),
        (2, Self::Free),
        (8, Self::If),
        (1, Self::Chain),
        (3, Self::Extremum),
        (3, Self::BothBranches),
        (2, Self::SignTest),
        (2, Self::Flag),
        (3, Self::RangeTest),
        (6, Self::Jump),
        (16, Self::Loop),
        (1, Self::EndlessLoop),
    ];
}

impl Generator<'_, '_> {
    /// The few statements of a block.
    pub(super) fn statements(&mut self) {
        for _ in 0..self.choices.weighted(&[(6, 1), (6, 2), (4, 3), (2, 5), (1, 0)]) {
            self.statement();
        }
    }

    pub(super) fn statement(&mut self) {
        if self.body.room == 0 || self.body.indentation > 6 {
            return self.assignment();
        }
        self.body.room -= 1;
        match self.choices.weighted(&self.mix) {
            Kind::Assignment => self.assignment(),
            Kind::Declaration => {
                let ty = self.choices.weighted(&Type::WEIGHTS);
                self.declare_any(ty);
            }
            Kind::Accumulation => self.accumulate(),
            Kind::Print => self.print(),
            Kind::Rotation => self.rotation(),
            Kind::ManyValues => self.many_values(),
            Kind::Divisions => self.divisions(),
            Kind::GuardedTrap => self.guarded_trap(),
            Kind::Call => self.call_statement(),
            Kind::Store => self.store(),
            Kind::Reload => self.reload(),
            Kind::GuardedAccess => self.guarded_access(),
            Kind::ScratchArray => self.scratch_array(),
            Kind::Free => self.free(),
            Kind::If => self.conditional(),
            Kind::Chain => self.chain(),
            Kind::Extremum => self.extremum(),
            Kind::BothBranches => self.both_branches(),
            Kind::SignTest => self.sign_test(),
            Kind::Flag => self.flag(),
            Kind::RangeTest => self.range_test(),
            Kind::Jump => self.guarded_jump(),
            Kind::Loop => self.counted_loop(),
            Kind::EndlessLoop => self.endless_loop(),
        }
    }

    pub(super) fn assignment(&mut self) {
        let ty = self.variable_where(|variable| variable.role == Role::Plain).map_or(Type::Int, |it| it.ty);
        let (target, value) = (self.target(ty), self.value(ty));
        self.line(format!("{target} = {value};"));
    }

    /// Folds a value into a variable, so that every trip of a loop leaves a trace.
    pub(super) fn accumulate(&mut self) {
        let (target, value) = (self.target(Type::Int), self.expression(Type::Int, 1));
        let operation = self.choices.pick(&["+", "-", "* 3 +", "* 31 +"]);
        self.line(format!("{target} = {target} {operation} {value};"));
    }

    /// The same division on both sides of a test of its dividend's sign, where only one side may take it for natural.
    fn sign_test(&mut self) {
        let (dividend, first, second) = (self.int_variable(), self.target(Type::Int), self.target(Type::Int));
        let division =
            format!("{dividend} {} {}", self.choices.pick(&["/", "%"]), self.choices.pick(&[2, 4, 10]));
        let test = self.choices.pick(&["< 0", ">= 0", "> 0"]);
        self.line(format!("if {dividend} {test} {{ {first} = {division} - 1; {second} = 1; }} else {{ {first} = {division}; }}"));
    }

    fn print(&mut self) {
        let values: Vec<_> = (0..=self.choices.below(3))
            .map(|_| {
                let ty = if self.choices.chance(20) { Type::Bool } else { Type::Int };
                self.value(ty)
            })
            .collect();
        self.line(format!("print({});", values.join(", ")));
    }

    /// A swap or a longer cycle of copies, which copy propagation turns into φs that read each other.
    /// Left open, it keeps old values alive after their variables have moved on.
    fn rotation(&mut self) {
        let ty = self.choices.weighted(&Type::WEIGHTS[..3]);
        let mut cycle = Vec::new();
        for _ in 0..2 + self.choices.below(4) {
            let variable = self.target(ty);
            if !cycle.contains(&variable) {
                cycle.push(variable);
            }
        }
        let held = self.declare(ty, Role::Plain, &cycle[0]);
        cycle.push(if self.choices.chance(25) { self.value(ty) } else { held });
        for pair in cycle.windows(2) {
            self.line(format!("{} = {};", pair[0], pair[1]));
        }
    }

    /// More values than a machine has registers, all live across whatever comes between.
    fn many_values(&mut self) {
        let values: Vec<_> = (0..4 + self.choices.below(16)).map(|_| self.declare_any(Type::Int)).collect();
        self.statements();
        self.line(format!("print({});", values.join(", ")));
    }

    fn divisions(&mut self) {
        let dividend = match self.choices.below(3) {
            0 => self.int_variable(),
            1 => format!("({} * {})", self.int_variable(), self.choices.int(i64::MIN..=i64::MAX)),
            _ => format!(
                "({} % 3 + {})",
                self.int_variable(),
                self.choices.pick(&[i64::MAX, i64::MIN, 1 << 32])
            ),
        };
        let divisor = self.divisor();
        self.line(format!("print({dividend} / {divisor}, {dividend} % {divisor});"));
    }

    /// An operation that often would trap. In a loop it is invariant, and only a test or a loop of no
    /// trips keeps it from running; or else it does run, and nothing uses its result.
    fn guarded_trap(&mut self) {
        let value = format!("{} % 2", self.int_variable());
        let zero = self.declare(Type::Int, Role::Fixed, &value);
        let operation = match self.variable(Type::Ints) {
            Some(array) if self.choices.chance(40) => format!("{array}[{zero} * {zero} - 1]"),
            _ => format!("{} {} {zero}", self.operand(), self.choices.pick(&["/", "%"])),
        };
        if self.daring > 0 && self.choices.chance(30) {
            return self.line(format!("unused = {operation};"));
        }
        if let Some(array) = self.variable(Type::Ints).filter(|_| self.daring > 0 && self.choices.chance(50))
        {
            return self.racing_traps(&array, &zero);
        }
        let tested = self.choices.chance(50);
        self.line("i = 0;");
        self.block(
            format!("while i < {}", if tested { "2".into() } else { format!("{zero} * 2") }),
            |this| {
                let print = |this: &mut Self| this.line(format!("print({operation});"));
                if tested {
                    this.block(format!("if {zero} != 0"), print)
                } else {
                    print(this)
                }
                this.line("i = i + 1;");
            },
        );
    }

    /// Two operations that trap together, so that only their order decides which is reported. They
    /// stand in a loop and depend on its counter, so that the VM gets to fuse them.
    fn racing_traps(&mut self, array: &str, zero: &str) {
        let later =
            if self.choices.chance(50) { format!("{array}[i * 2] / 3") } else { "7 / (i + 1)".into() };
        let operator = self.choices.pick(&["+", "*"]);
        self.line(format!("i = {zero} * {zero} - 1;"));
        self.block("while i < 1", |this| {
            this.line(format!("print({array}[i] {operator} {later});"));
            this.line("i = i + 1;");
        });
    }

    fn conditional(&mut self) {
        let condition = self.condition();
        if self.choices.chance(50) {
            self.if_else(&condition, |this, _| this.statements());
        } else {
            self.block(format!("if {condition}"), Self::statements);
        }
    }

    fn chain(&mut self) {
        let subject = format!("{} % 5", self.int_variable());
        self.open(format!("if {subject} == 0"), Self::statement);
        for case in 1..=self.choices.int(1..=4) {
            let condition =
                if self.choices.chance(25) { self.condition() } else { format!("{subject} == {case}") };
            self.open(format!("}} else if {condition}"), Self::statement);
        }
        if self.choices.chance(50) {
            self.open("} else", Self::statement);
        }
        self.line("}");
    }

    /// A minimum, a maximum or an absolute value, or something that only looks like one.
    fn extremum(&mut self) {
        let (target, left, right) = (self.target(Type::Int), self.int_variable(), self.operand());
        let comparison = self.choices.pick(&COMPARISONS);
        match self.choices.below(4) {
            0 => self.block(format!("if {right} {comparison} {target}"), |this| {
                this.line(format!("{target} = {right};"));
            }),
            1 => self.block(format!("if {target} {comparison} 0"), |this| {
                this.line(format!("{target} = -{target};"))
            }),
            _ => {
                let mut values =
                    [left.clone(), if self.choices.chance(20) { self.operand() } else { right.clone() }];
                values.rotate_left(self.choices.below(2));
                self.if_else(&format!("{left} {comparison} {right}"), |this, way| {
                    this.line(format!("{target} = {};", values[usize::from(way)]));
                });
            }
        }
    }

    /// A variable that is first assigned on both sides of a branch, from one expression.
    fn both_branches(&mut self) {
        let (condition, calls) = (self.condition(), self.body.calls);
        let shared = Some(self.int(2)).filter(|_| calls == self.body.calls).unwrap_or_else(|| self.operand());
        let name = self.body.scope.fresh_name(Type::Int);
        self.if_else(&condition, |this, _| {
            if this.choices.chance(30) {
                this.print();
            }
            let value = format!("{shared} + {}", this.operand());
            this.declare(Type::Int, Role::Plain, &value);
            this.statements();
        });
        self.body.scope.add(&name, Type::Int, Role::Plain);
    }

    /// A branch whose way an earlier branch has decided, on some paths.
    fn flag(&mut self) {
        let (flag, condition) = (self.target(Type::Bool), self.condition());
        self.if_else(&condition, |this, way| {
            this.statements();
            if !this.choices.chance(20) {
                this.line(format!("{flag} = {way};"));
            }
        });
        if self.choices.chance(30) {
            self.statement();
        }
        self.if_else(&flag, |this, _| this.statements());
    }

    /// Division and comparison of a value on both sides of a test of its range.
    fn range_test(&mut self) {
        let subject = self.int_variable();
        let edge = if self.choices.chance(40) { self.constant() } else { self.choices.int(-1..=1) };
        let condition = format!("{subject} {} {edge}", self.choices.pick(&COMPARISONS));
        self.if_else(&condition, |this, _| {
            let value = match this.choices.below(4) {
                0 | 1 => subject.clone(),
                _ => format!("({subject} {} {})", this.choices.pick(&["+", "-", "*"]), this.operand()),
            };
            let (divisor, near) = (this.divisor(), edge.wrapping_add(this.choices.int(-1..=1)));
            let comparison = this.choices.pick(&COMPARISONS);
            this.line(format!(
                "print({value} / {divisor}, {value} % {divisor}, {value} {comparison} {near});"
            ));
        });
    }

    fn guarded_jump(&mut self) {
        // A main program that returns early leaves the rest of itself untested.
        if self.body.loops.is_empty() && self.in_main_program() && !self.choices.chance(15) {
            return self.counted_loop();
        }
        let condition = self.condition();
        self.block(format!("if {condition}"), |this| {
            if this.choices.chance(40) {
                this.statement();
            }
            this.jump();
            if this.choices.chance(4) {
                this.statement();
            }
        });
    }
}
