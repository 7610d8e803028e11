//! Dominators, frontiers and φ placement on random graphs, against their definitions.

use std::collections::BTreeSet;

use simp_compiler::{
    Diagnostics, Source,
    analysis::{Cfg, Dominators, Frontiers},
    import::{self, Dialect},
    ir::{BlockId, Function, Name, Program},
    ssa::{Flavour, construct, phi_sites, verify},
};
use simp_testing::Choices;

type Blocks = BTreeSet<BlockId>;

/// Jumps anywhere, so with irreducible loops, self loops and unreachable code, around one variable.
fn random_program(seed: u64) -> Program {
    let mut choices = Choices::from_seed(seed);
    let lines = 2 + choices.below(30);
    let mut text = String::new();
    for label in 1..lines {
        let target = 1 + choices.below(lines);
        text += &match choices.below(12) {
            0 => format!("{label}: goto {target}\n"),
            1..=3 => format!("{label}: x <- {label}\n"),
            4 => format!("{label}: print x\n"),
            _ => format!("{label}: ifn input goto {target}\n"),
        };
    }
    let source = Source::new("random", format!("{text}{lines}: ret\n"));
    Program::from_listing(import::parse(&source, Dialect::Pa, &mut Diagnostics::default()).unwrap())
}

/// The blocks that a path from `start` can enter, if it never goes on from one that `stops` it.
fn entered(cfg: &Cfg, start: BlockId, stops: impl Fn(BlockId) -> bool) -> Blocks {
    let (mut seen, mut worklist) = (Blocks::new(), vec![start]);
    while let Some(block) = worklist.pop() {
        if seen.insert(block) && !stops(block) {
            worklist.extend(cfg.successors(block));
        }
    }
    seen
}

fn dominated_by(cfg: &Cfg, dominator: BlockId) -> Blocks {
    let mut avoiding = entered(cfg, cfg.entry(), |block| block == dominator);
    avoiding.remove(&dominator);
    &entered(cfg, cfg.entry(), |_| false) - &avoiding
}

fn frontier(cfg: &Cfg, block: BlockId) -> Blocks {
    let dominated = dominated_by(cfg, block);
    let successors = dominated.iter().flat_map(|&inside| cfg.successors(inside)).copied();
    successors.filter(|next| *next == block || !dominated.contains(next)).collect()
}

fn iterated_frontier(cfg: &Cfg, blocks: &Blocks) -> Blocks {
    let mut found = Blocks::new();
    loop {
        let next: Blocks = blocks.union(&found).flat_map(|&block| frontier(cfg, block)).collect();
        if next == found {
            return found;
        }
        found = next;
    }
}

fn main_of(program: &Program) -> &Function {
    &program.functions[program.main()]
}

#[test]
fn dominators_and_frontiers_equal_their_definitions() {
    for seed in 0..500 {
        let program = random_program(seed);
        let function = main_of(&program);
        let cfg = Cfg::new(function);
        let dominators = Dominators::new(function, &cfg);
        let frontiers = Frontiers::new(&cfg, &dominators);
        for &block in &function.layout {
            let found = function.layout.iter().copied().filter(|&other| dominators.dominates(block, other));
            assert_eq!(found.collect::<Blocks>(), dominated_by(&cfg, block), "{program}");
            assert_eq!(
                Blocks::from_iter(dominators.subtree(block).iter().copied()),
                dominated_by(&cfg, block)
            );
            assert!(
                dominators.children(block).iter().all(|&child| dominators.immediate(child) == Some(block))
            );

            let mut found = frontiers.of(block).to_vec();
            found.sort();
            assert_eq!(found, Vec::from_iter(frontier(&cfg, block)), "{program}");
        }
        let sites = phi_sites(function, |_, block| frontiers.of(block).iter().copied());
        let with_phis = function.layout.iter().copied().filter(|&block| !sites[block].is_empty());
        let assigning = function.laid_out().filter(|(_, block)| block.definitions().next().is_some());
        let assigning = assigning.map(|(id, _)| id).collect();
        assert_eq!(Blocks::from_iter(with_phis), iterated_frontier(&cfg, &assigning), "{program}");
    }
}

#[test]
fn each_flavour_puts_its_phis_where_it_says_and_unassigned_uses_are_found() {
    for seed in 0..500 {
        let program = random_program(seed);
        let function = main_of(&program);
        let cfg = Cfg::new(function);
        let reachable = entered(&cfg, cfg.entry(), |_| false);
        let matching = |test: &dyn Fn(BlockId) -> bool| {
            Blocks::from_iter(reachable.iter().copied().filter(|&each| test(each)))
        };
        let assigning = matching(&|block| function.blocks[block].definitions().next().is_some());
        let reading = matching(&|block| {
            function.blocks[block].instructions.first().is_some_and(|first| first.destination.is_none())
        });
        let unassigned = entered(&cfg, cfg.entry(), |block| assigning.contains(&block));
        let live =
            matching(&|block| !entered(&cfg, block, |each| assigning.contains(&each)).is_disjoint(&reading));
        let minimal = &iterated_frontier(&cfg, &assigning) - &unassigned;

        for (flavour, expected) in [
            (Flavour::Maximal, &reachable - &unassigned),
            (Flavour::Minimal, minimal.clone()),
            (Flavour::SemiPruned, if reading.is_empty() { Blocks::new() } else { minimal.clone() }),
            (Flavour::Pruned, &minimal & &live),
        ] {
            let mut ssa = program.clone();
            let uses = construct(&mut ssa, flavour);
            verify(&ssa).unwrap();
            let built = main_of(&ssa);
            let x = program.symbols.find("x").map(Name::Written);
            let has_phi = |block: BlockId| {
                built.blocks[block].phis.iter().any(|phi| Some(built.variables.name(phi.destination)) == x)
            };
            // A use that may be unassigned reads 0 instead, and so keeps no φ alive.
            if uses.is_empty() || flavour != Flavour::Pruned {
                assert_eq!(matching(&has_phi), expected, "{flavour:?}\n{program}");
            }
            assert_eq!(
                Blocks::from_iter(uses.iter().map(|(_, each)| each.block)),
                &reading & &unassigned,
                "{program}"
            );
        }
    }
}
