//! SSA construction: place φs, rename, drop the φs that are not wanted, and number the versions.

use cranelift_entity::{SecondaryMap, packed_option::PackedOption};

use super::{
    place::place,
    rename::{Versions, rename},
};
use crate::{
    Span,
    analysis::{Cfg, Dominators, Groups, table},
    ir::{BlockId, Function, FunctionId, Name, Operand, Origin, Phi, Program, Variable, Variables},
};

/// Where φs go. In every flavour, a variable that is unassigned on some path to a block gets none there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flavour {
    /// In every block but the first.
    Maximal,
    /// On the iterated dominance frontier of the variable's assignments.
    #[default]
    Minimal,
    /// As in minimal SSA, but only for variables that some block reads before it assigns them.
    SemiPruned,
    /// As in minimal SSA, but only where the variable is live.
    Pruned,
}

/// A use that some path reaches without an assignment. It is left reading 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnassignedUse {
    /// The function.
    pub function: FunctionId,
    /// The block of the use.
    pub block: BlockId,
    /// The variable, as the function knew it before it was renamed.
    pub variable: Variable,
    /// The name of the variable.
    pub name: Name,
    /// The instruction that reads it.
    pub span: Span,
}

/// Puts `program`, which has no φs, into SSA form, without its unreachable blocks. Each function gets
/// a new table of variables. Returns the uses that may be unassigned, in the order of the layout.
pub fn construct(program: &mut Program, flavour: Flavour) -> Vec<UnassignedUse> {
    let mut unassigned = Vec::new();
    for (id, function) in &mut program.functions {
        let cfg = function.reachable_graph();
        let (versions, kept) = make_versions(function, &cfg, flavour, |_| true);
        let (mut variables, mut numbered): (_, Numbering) = (Variables::default(), table(versions.end()));
        for parameter in &mut function.signature.parameters {
            let bare = variables.add(function.variables.name(*parameter));
            numbered[std::mem::replace(parameter, bare)] = bare.into();
        }
        for version in kept_versions(&versions, &kept) {
            numbered[version] = variables.add_version(function.variables.name(versions.stem(version))).into();
        }
        let unreached = install(function, &versions, &numbered);
        unassigned.extend(describe(id, function, unreached));
        function.variables = variables;
    }
    unassigned
}

/// Puts the `chosen` variables of a function into pruned SSA form, when the rest are in SSA form
/// already, and drops its unreachable blocks. The first assignment of each keeps its variable.
pub fn rename_variables(
    id: FunctionId,
    function: &mut Function,
    chosen: impl Fn(Variable) -> bool,
) -> Vec<UnassignedUse> {
    let cfg = function.reachable_graph();
    let unreached = rename_in_place(function, &cfg, chosen);
    describe(id, function, unreached).collect()
}

/// Restores SSA form after code that assigns the `chosen` variables has been duplicated.
pub(crate) fn repair(function: &mut Function, cfg: &Cfg, chosen: impl Fn(Variable) -> bool) {
    let unreached = rename_in_place(function, cfg, chosen);
    debug_assert!(unreached.is_empty(), "duplicating code leaves every path with its assignments");
}

/// A use that no assignment may reach: its block, its variable and its place.
type Unreached = (BlockId, Variable, Span);

fn describe(
    id: FunctionId,
    function: &Function,
    uses: Vec<Unreached>,
) -> impl Iterator<Item = UnassignedUse> {
    uses.into_iter().map(move |(block, variable, span)| UnassignedUse {
        function: id,
        block,
        variable,
        name: function.variables.name(variable),
        span,
    })
}

fn rename_in_place(function: &mut Function, cfg: &Cfg, chosen: impl Fn(Variable) -> bool) -> Vec<Unreached> {
    let (versions, kept) = make_versions(function, cfg, Flavour::Pruned, &chosen);
    let mut numbered: Numbering = table(versions.end());
    let mut is_taken = function.variables.table::<bool>();
    function.signature.parameters.iter().for_each(|&parameter| is_taken[parameter] = true);
    for variable in function.variables.keys().filter(|&variable| is_taken[variable] || !chosen(variable)) {
        numbered[variable] = variable.into();
    }
    for version in kept_versions(&versions, &kept) {
        let stem = versions.stem(version);
        let is_first = versions.phi_of(version).is_none() && !std::mem::replace(&mut is_taken[stem], true);
        numbered[version] = if is_first { stem } else { function.variables.add_version_of(stem) }.into();
    }
    install(function, &versions, &numbered)
}

/// The final variable of each provisional version. One that may be unassigned has none.
type Numbering = SecondaryMap<Variable, PackedOption<Variable>>;

/// Renames provisionally, and tells for each new φ whether it is kept.
fn make_versions(
    function: &mut Function,
    cfg: &Cfg,
    flavour: Flavour,
    chosen: impl Fn(Variable) -> bool,
) -> (Versions, Vec<bool>) {
    let dominators = Dominators::new(function, cfg);
    let sites = place(function, cfg, &dominators, flavour, &chosen);
    let versions = rename(function, &dominators, &sites, chosen);

    let mut kept = always_assigned(&versions);
    // Listings do not show the φs of `rret`, which is sound only for those that are live.
    let only_if_live = |phi: usize| flavour == Flavour::Pruned || function.variables.is_result(sites[phi].1);
    if (0..kept.len()).any(|phi| kept[phi] && only_if_live(phi)) {
        let live = live_phis(function, &versions);
        (0..kept.len()).for_each(|phi| kept[phi] &= live[phi] || !only_if_live(phi));
    }
    (versions, kept)
}

fn kept_versions(versions: &Versions, kept: &[bool]) -> impl Iterator<Item = Variable> {
    versions.in_order.iter().copied().filter(|&version| versions.phi_of(version).is_none_or(|phi| kept[phi]))
}

/// For each new φ, whether its variable is assigned on every path to it: it has all its operands, and
/// so have the φs that they come from.
fn always_assigned(versions: &Versions) -> Vec<bool> {
    let mut assigned: Vec<bool> = versions.phis.iter().map(|phi| !phi.lacks_operand).collect();
    let mut worklist: Vec<usize> = (0..assigned.len()).filter(|&phi| !assigned[phi]).collect();
    if worklist.is_empty() {
        return assigned;
    }
    let mut edges = Vec::new();
    for (reader, phi) in versions.phis.iter().enumerate() {
        edges.extend(phi.reads().filter(|&used| versions.phi_of(used).is_some()).map(|used| (used, reader)));
    }
    let readers = Groups::new(versions.end(), edges.iter().copied());
    while let Some(phi) = worklist.pop() {
        let readers = readers[versions.destination(phi)].iter();
        worklist.extend(readers.filter(|&&reader| std::mem::take(&mut assigned[reader])));
    }
    assigned
}

/// For each new φ, whether its variable is live there: the code reads it, at once or through other φs.
fn live_phis(function: &Function, versions: &Versions) -> Vec<bool> {
    let mut live = vec![false; versions.phis.len()];
    let mut worklist = Vec::new();
    for (_, block) in function.laid_out() {
        block.for_each_operand(|operand| {
            worklist.extend(operand.variable().and_then(|used| versions.phi_of(used)))
        });
    }
    while let Some(phi) = worklist.pop() {
        if !std::mem::replace(&mut live[phi], true) {
            worklist.extend(versions.phis[phi].reads().filter_map(|used| versions.phi_of(used)));
        }
    }
    live
}

/// Replaces provisional versions by final ones, and adds the φs that are kept to their blocks.
fn install(function: &mut Function, versions: &Versions, numbered: &Numbering) -> Vec<Unreached> {
    let mut unassigned = Vec::new();
    for &block_id in &function.layout {
        let mut read = |operand: &mut Operand, origin: Origin| {
            let Operand::Variable(version) = *operand else { return };
            *operand = numbered[version].expand().map_or_else(
                || {
                    unassigned.push((block_id, versions.stem(version), origin.span));
                    Operand::Constant(0)
                },
                Operand::Variable,
            );
        };
        let block = &mut function.blocks[block_id];
        for phi in &mut block.phis {
            phi.operands.values_mut().for_each(|operand| read(operand, phi.origin));
            phi.destination = numbered[phi.destination].unwrap();
        }
        for instruction in &mut block.instructions {
            instruction.operation.for_each_operand_mut(|operand| read(operand, instruction.origin));
            instruction.destination = instruction.destination.map(|version| numbered[version].unwrap());
        }
        if let Some(operand) = block.terminator.operand_mut() {
            read(operand, block.terminator_origin);
        }
    }
    for (position, phi) in versions.phis.iter().enumerate() {
        let Some(destination) = numbered[versions.destination(position)].expand() else { continue };
        let block = &mut function.blocks[phi.block];
        let origin = block.instructions.first().map_or(block.terminator_origin, |first| first.origin);
        let mut operands = phi.operands.clone();
        for operand in operands.values_mut() {
            *operand = operand.variable().map_or(*operand, |used| numbered[used].unwrap().into());
        }
        // Most blocks have a φ or two, and a vector would start with room for four.
        block.phis.reserve_exact(if block.phis.is_empty() { 2 } else { 0 });
        block.phis.push(Phi { destination, operands, origin });
    }
    unassigned.dedup();
    unassigned
}
