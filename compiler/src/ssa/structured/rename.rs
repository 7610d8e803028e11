//! One walk over a function that gives each assignment a version, and makes φs where paths meet.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use hashbrown::HashMap;

use crate::syntax::ast::{Arm, BlockId, ExpressionId, Function, LocalId, Program, Statement, StatementKind};

/// A version of a variable. They are made in the order in which the text assigns them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Version(u32);
entity_impl!(Version);

/// Which `join` clause of a statement.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Before,
    After,
}

pub(super) struct Phi {
    pub(super) destination: Version,
    pub(super) operands: Vec<Version>,
}

/// What turns the source tree into SSA form.
#[derive(Default)]
pub(super) struct Renaming {
    /// The variable of each version, the parameters first.
    pub(super) versions: PrimaryMap<Version, LocalId>,
    /// The φs that proved needless, each with the version that stands for it.
    pub(super) replaced: SecondaryMap<Version, Option<Version>>,
    /// The version that each mention of a variable reads.
    pub(super) reads: HashMap<ExpressionId, Version>,
    /// The version that each assignment makes, by its right-hand side.
    pub(super) writes: HashMap<ExpressionId, Version>,
    /// The clauses of each statement, by its first condition.
    pub(super) joins: HashMap<(ExpressionId, Side), Vec<Phi>>,
    /// For a block whose end cannot be reached, how many of its statements can.
    pub(super) reachable: HashMap<BlockId, usize>,
}

impl Renaming {
    pub(super) fn resolve(&self, mut version: Version) -> Version {
        while let Some(replacement) = self.replaced[version] {
            version = replacement;
        }
        version
    }
}

pub(super) fn rename(program: &Program, function: &Function) -> Renaming {
    let (renaming, current, trail, loops) = Default::default();
    let mut renamer = Renamer { program, renaming, current, trail, loops };
    for parameter in &function.parameters {
        renamer.define(parameter.local);
    }
    renamer.block(function.body);
    renamer.renaming
}

/// A path to a join: the variables that it has assigned since the paths parted.
type Path = HashMap<LocalId, Version>;

struct Loop {
    /// The length of the trail at the loop's head.
    mark: usize,
    repeats: Vec<Path>,
    exits: Vec<Path>,
}

struct Renamer<'a> {
    program: &'a Program,
    renaming: Renaming,
    current: SecondaryMap<LocalId, Option<Version>>,
    /// Each change to `current` with what was there before, so that a branch can be undone.
    trail: Vec<(LocalId, Option<Version>)>,
    loops: Vec<Loop>,
}

impl Renamer<'_> {
    /// Tells whether the end of `block` can be reached.
    fn block(&mut self, block: BlockId) -> bool {
        self.program.with_stack(|| {
            let last = self.program[block].statements.iter().position(|statement| !self.statement(statement));
            self.renaming.reachable.extend(last.map(|last| (block, last + 1)));
            last.is_none()
        })
    }

    fn statement(&mut self, statement: &Statement) -> bool {
        statement.kind.operands().for_each(|operand| self.read(operand));
        match statement.kind {
            StatementKind::Assign { target, value } => {
                let version = self.define(target);
                self.renaming.writes.insert(value, version);
                true
            }
            StatementKind::If { ref arms, otherwise } => self.conditional(arms, otherwise),
            StatementKind::While { condition, body } => self.while_loop(condition, body),
            StatementKind::Break | StatementKind::Continue => {
                let mut innermost = self.loops.pop().expect("the parser keeps these inside loops");
                let path = self.path_since(innermost.mark);
                let is_break = matches!(statement.kind, StatementKind::Break);
                if is_break {
                    innermost.exits.push(path)
                } else {
                    innermost.repeats.push(path)
                }
                self.loops.push(innermost);
                false
            }
            StatementKind::Return(_) => false,
            _ => true,
        }
    }

    fn conditional(&mut self, arms: &[Arm], otherwise: Option<BlockId>) -> bool {
        let mut paths = Vec::new();
        for arm in arms {
            self.read(arm.condition);
            paths.extend(self.branch(arm.body));
        }
        paths.extend(otherwise.map_or(Some(Path::new()), |otherwise| self.branch(otherwise)));
        self.join_after(arms[0].condition, &paths)
    }

    /// Walks `block` and undoes it. Gives the path through it, if one gets to its end.
    fn branch(&mut self, block: BlockId) -> Option<Path> {
        let mark = self.trail.len();
        let path = self.block(block).then(|| self.path_since(mark));
        for (local, earlier) in self.trail.drain(mark..).rev() {
            self.current[local] = earlier;
        }
        path
    }

    fn while_loop(&mut self, condition: ExpressionId, body: BlockId) -> bool {
        // The body reads the φs before their operands are known, so all that it assigns gets one for now.
        let mut assigned = Vec::new();
        self.program.visit_statements(body, &mut |statement| {
            if let StatementKind::Assign { target, .. } = statement.kind {
                assigned.extend(self.current[target].map(|way_in| (target, way_in)));
            }
        });
        assigned.sort_unstable_by_key(|&(local, _)| local);
        assigned.dedup();
        let to_phi = |(local, way_in)| Phi { destination: self.define(local), operands: vec![way_in] };
        let mut phis: Vec<Phi> = assigned.into_iter().map(to_phi).collect();

        self.read(condition);
        let exits = if self.program.is_literal_true(condition) { Vec::new() } else { vec![Path::new()] };
        self.loops.push(Loop { mark: self.trail.len(), repeats: Vec::new(), exits });
        let end = self.branch(body);
        let Loop { repeats, exits, .. } = self.loops.pop().expect("it was pushed above");

        phis.retain_mut(|Phi { destination, operands }| {
            let local = self.renaming.versions[*destination];
            operands.extend(repeats.iter().chain(&end).filter_map(|path| self.version_on(path, local)));
            let is_needed = operands[1..].iter().any(|operand| operand != destination);
            self.renaming.replaced[*destination] = (!is_needed).then_some(operands[0]);
            is_needed
        });
        self.renaming.joins.insert((condition, Side::Before), phis);
        self.join_after(condition, &exits)
    }

    /// Merges `paths`, and tells whether there are any. What one of them leaves unassigned gets no φ.
    fn join_after(&mut self, condition: ExpressionId, paths: &[Path]) -> bool {
        let mut assigned: Vec<LocalId> = paths.iter().flat_map(Path::keys).copied().collect();
        assigned.sort_unstable();
        assigned.dedup();
        let mut phis = Vec::new();
        for local in assigned {
            match paths.iter().map(|path| self.version_on(path, local)).collect::<Option<Vec<_>>>() {
                Some(operands) if operands.iter().all(|&operand| operand == operands[0]) => {
                    self.set(local, operands[0])
                }
                Some(operands) => phis.push(Phi { destination: self.define(local), operands }),
                None => {}
            }
        }
        self.renaming.joins.insert((condition, Side::After), phis);
        !paths.is_empty()
    }

    fn path_since(&self, mark: usize) -> Path {
        self.trail[mark..].iter().filter_map(|&(local, _)| Some((local, self.current[local]?))).collect()
    }

    fn version_on(&self, path: &Path, local: LocalId) -> Option<Version> {
        path.get(&local).copied().or(self.current[local]).map(|version| self.renaming.resolve(version))
    }

    fn read(&mut self, expression: ExpressionId) {
        for (mention, local) in self.program.reads(expression) {
            self.renaming.reads.extend(self.current[local].map(|version| (mention, version)));
        }
    }

    fn define(&mut self, local: LocalId) -> Version {
        let version = self.renaming.versions.push(local);
        self.set(local, version);
        version
    }

    fn set(&mut self, local: LocalId, version: Version) {
        self.trail.push((local, self.current[local].replace(version)));
    }
}
