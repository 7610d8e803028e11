//! The channel between two rows, where edges run sideways, each on a track.
//!
//! Lines come into a channel from above, and others leave it below. If two of them are in one column,
//! the one from above must turn off before the other turns in, or they would share a segment. So its
//! run must lie above the other's. These are the vertical constraints of channel routing. First their
//! cycles are broken, and then the runs are stacked in an order that keeps them all.

use std::{collections::BTreeMap, ops::RangeInclusive};

use super::geometry::APART;

#[derive(Default)]
pub(super) struct Channel {
    pub(super) runs: Vec<Run>,
    /// The columns of the edges that go straight through.
    pub(super) through: Vec<i32>,
    /// The run that each line from above is joined to, by its column.
    from_above: BTreeMap<i32, usize>,
}

/// A sideways stretch of an edge.
#[derive(Clone)]
pub(super) struct Run {
    pub(super) edge: usize,
    /// Where it starts and ends, in the direction of the edge.
    pub(super) ends: [Turn; 2],
    /// Where else it could end, if it ends above a box.
    ports: Option<RangeInclusive<i32>>,
    /// The run that comes before it, if it follows a dogleg.
    previous: Option<usize>,
    pub(super) track: i32,
}

/// The end of a run, and the way in which the edge goes on from there.
#[derive(Clone, Copy)]
pub(super) enum Turn {
    Up(i32),
    Down(i32),
    /// To another run in this channel.
    Dogleg(i32),
}

impl Channel {
    pub(super) fn add(&mut self, edge: usize, ends: [Turn; 2], ports: Option<RangeInclusive<i32>>) {
        if ends[0].x() == ends[1].x() {
            return self.through.push(ends[0].x());
        }
        let run = Run { edge, ends, ports, previous: None, track: 0 };
        self.from_above.extend(run.rising().map(|x| (x, self.runs.len())));
        self.runs.push(run);
    }

    /// Gives each run its track, and returns the number of tracks.
    pub(super) fn assign_tracks(&mut self) -> i32 {
        self.break_cycles();
        self.stack();
        self.runs.iter().map(|run| run.track + 1).max().unwrap_or(0)
    }

    /// The runs that must lie above `run`.
    fn uppers(&self, run: usize) -> impl Iterator<Item = usize> {
        let near = self.runs[run].falling().flat_map(|x| self.from_above.range(x - APART + 1..x + APART));
        near.map(|(_, &upper)| upper).filter(move |&upper| upper != run).chain(self.runs[run].previous)
    }

    /// A depth-first search, from each run to those that must lie above it.
    fn break_cycles(&mut self) {
        // The runs that doglegs add lie on no cycle.
        let count = self.runs.len();
        let (mut is_done, mut path) = (vec![false; count], Vec::new());
        for start in 0..count {
            path.extend((!is_done[start]).then_some(start));
            while let Some(&run) = path.last() {
                let Some(upper) = self.uppers(run).find(|&upper| !is_done[upper]) else {
                    is_done[run] = true;
                    path.pop();
                    continue;
                };
                match path.iter().position(|&earlier| earlier == upper) {
                    Some(first) => path.truncate(first + self.free_one(&path[first..]) + 1),
                    None => path.push(upper),
                }
            }
        }
    }

    /// Makes a run of `cycle` end in a free column, so that none must lie above it, and returns its
    /// position. It moves to another port if it can. If not, a dogleg does the rest of its way.
    fn free_one(&mut self, cycle: &[usize]) -> usize {
        let columns = self.free_columns();
        let choices = || (0..cycle.len()).flat_map(|position| columns.iter().map(move |&x| (position, x)));
        let run = |position: usize| &self.runs[cycle[position]];

        let ports =
            choices().filter(|(it, x)| run(*it).ports.as_ref().is_some_and(|ports| ports.contains(x)));
        if let Some((position, x)) = ports.min_by_key(|&(it, x)| x.abs_diff(run(it).ends[1].x())) {
            self.runs[cycle[position]].ends[1] = Turn::Down(x);
            return position;
        }
        let length =
            |&(it, x): &(usize, i32)| run(it).ends.map(|end| x.abs_diff(end.x())).iter().sum::<u32>();
        let (position, x) = choices().min_by_key(length).expect("there is room on the right");
        let ends = [Turn::Dogleg(x), run(position).ends[1]];
        let rest = Run { ends, previous: Some(cycle[position]), ..run(position).clone() };
        self.runs[cycle[position]].ends[1] = Turn::Dogleg(x);
        self.runs.push(rest);
        position
    }

    /// Both sides of each gap that has room for one more line.
    fn free_columns(&self) -> Vec<i32> {
        let turns = self.runs.iter().flat_map(|run| run.ends.map(Turn::x));
        let mut taken: Vec<_> = turns.chain(self.through.iter().copied()).chain([0]).collect();
        taken.sort_unstable();
        let gaps = taken.array_windows().map(|[left, right]| [left + APART, right - APART]);
        let outside = taken.last().map(|last| last + APART);
        gaps.filter(|[first, last]| first <= last).flatten().chain(outside).collect()
    }

    /// Of the runs that may come next, it takes the one that gains most by lying above all the others.
    fn stack(&mut self) {
        let regret = |upper: &Run, lower: &Run| upper.crossings(lower) - lower.crossings(upper);
        // Each run that has no track yet, those that it still waits for, and its regret.
        let mut waiting: Vec<(usize, Vec<usize>, i32)> = (self.runs.iter().enumerate())
            .map(|(number, run)| {
                (
                    number,
                    self.uppers(number).collect(),
                    self.runs.iter().map(|other| regret(run, other)).sum(),
                )
            })
            .collect();
        while let Some(best) = (0..waiting.len()).min_by_key(|&it| (waiting[it].1.len(), waiting[it].2)) {
            let (placed, ..) = waiting.remove(best);
            let upper = self.runs[placed].clone();
            for (number, uppers, total) in &mut waiting {
                let run = &mut self.runs[*number];
                uppers.retain(|&other| other != placed);
                *total -= regret(run, &upper);
                if run.ends.iter().any(|end| upper.covers(end.x())) || run.covers(upper.ends[0].x()) {
                    run.track = run.track.max(upper.track + 1);
                }
            }
        }
    }
}

impl Run {
    /// How often it crosses `lower`, if it has the higher track.
    fn crossings(&self, lower: &Self) -> i32 {
        let falling = self.falling().filter(|&x| lower.covers(x));
        (falling.count() + lower.rising().filter(|&x| self.covers(x)).count()) as i32
    }

    /// The columns in which it is joined to the top of the channel.
    fn rising(&self) -> impl Iterator<Item = i32> {
        self.ends.into_iter().filter(|end| matches!(end, Turn::Up(_))).map(Turn::x)
    }

    /// The columns in which it is joined to the bottom.
    fn falling(&self) -> impl Iterator<Item = i32> {
        self.ends.into_iter().filter(|end| matches!(end, Turn::Down(_))).map(Turn::x)
    }

    fn covers(&self, x: i32) -> bool {
        let [start, end] = self.ends.map(Turn::x);
        start.min(end) - APART < x && x < start.max(end) + APART
    }
}

impl Turn {
    pub(super) fn x(self) -> i32 {
        let (Self::Up(x) | Self::Down(x) | Self::Dogleg(x)) = self;
        x
    }
}
