//! `signs`, `ranges`, `loops`, `interference` and `colouring` against slow and obvious oracles.
//!
//! The oracles share nothing with the compiler. They read the text of a listing, or watch it run.

mod loops;
mod registers;
mod values;

use std::collections::BTreeSet;

use serde_json::Value as Json;
use simp_testing::{Choices, random_flow_graph};
use simpc::{Analysis, Compiler, Form, Format, Language, Nodes, Request, Source, Stage};

/// A random program at one stage.
struct Case {
    compiler: Compiler,
    source: Source,
    stage: Stage,
    listing: String,
}

/// A function of a listing, as words.
#[derive(Default)]
struct Function {
    key: String,
    parameters: Vec<String>,
    lines: Vec<Line>,
}

#[derive(Default)]
struct Line {
    label: String,
    /// The destination of each φ, and its labels with their operands.
    phis: Vec<(String, Vec<(String, String)>)>,
    destination: Option<String>,
    /// The rest of the instruction.
    words: Vec<String>,
}

/// Random flow graphs, at each of `stages` in turn.
fn cases(count: usize, stages: &[Stage]) -> impl Iterator<Item = Case> {
    (0..count).map(|seed| {
        let source = Source::new("random", random_flow_graph(&mut Choices::from_seed(seed as u64)));
        let (compiler, stage) = (Compiler::new().with_language(Language::Pa), stages[seed % stages.len()]);
        let form = match stage {
            Stage::Pa => Form::Pa,
            Stage::Ssa => Form::Ssa,
            _ => Form::Opt,
        };
        let listing = compiler.emit(&source, form).unwrap().to_string();
        println!("{listing}");
        Case { compiler, source, stage, listing }
    })
}

impl Case {
    /// The JSON of `analysis`, with a node for each instruction unless `adjust` says otherwise.
    fn facts(&self, analysis: Analysis, adjust: impl FnOnce(&mut Request)) -> Json {
        let mut request = Request::new(analysis);
        (request.format, request.nodes, request.stage) =
            (Format::Json, Nodes::Instructions, Some(self.stage));
        adjust(&mut request);
        serde_json::from_str(&self.compiler.analyse(&self.source, &request).unwrap().text().unwrap()).unwrap()
    }

    fn functions(&self) -> Vec<Function> {
        let functions = self.listing.split("\nend\n").map(|text| {
            let mut function =
                Function { key: "main".into(), parameters: vec!["input".into()], ..Function::default() };
            text.lines().for_each(|row| function.read(row));
            function
        });
        functions.collect()
    }
}

impl Function {
    fn read(&mut self, row: &str) {
        let words = row.split([' ', ',', '(', ')']).filter(|word| !word.is_empty());
        let mut words: Vec<String> = words.map(String::from).collect();
        if words[1..].starts_with(&["begin".into()]) {
            (self.key, self.parameters) = (words[2].clone(), words[3..].to_vec());
            return;
        }
        if words[0].ends_with(':') {
            self.lines.push(Line { label: words.remove(0).replace(':', ""), ..Line::default() });
        }
        let line = self.lines.last_mut().unwrap();
        let destination =
            words.get(1).is_some_and(|word| word == "<-").then(|| words.drain(..2).next().unwrap());
        if words[0] == "phi" {
            let operands = words[1..].iter().map(|word| word.split_once(':').unwrap());
            line.phis
                .push((destination.unwrap(), operands.map(|(from, it)| (from.into(), it.into())).collect()));
        } else {
            (line.destination, line.words) = (destination, words);
        }
    }

    fn successors(&self, at: usize) -> Vec<usize> {
        let words = &self.lines[at].words;
        let target = || self.lines.iter().position(|line| Some(&line.label) == words.last()).unwrap();
        match &*words[0] {
            "ret" => vec![],
            "goto" => vec![target()],
            "ifn" => vec![at + 1, target()],
            _ => vec![at + 1],
        }
    }

    /// The lines on the paths from `start` that go on only from lines that are `open`.
    fn reached(&self, start: usize, open: impl Fn(usize) -> bool) -> BTreeSet<usize> {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(at) = pending.pop() {
            if seen.insert(at) && open(at) {
                pending.extend(self.successors(at));
            }
        }
        seen
    }

    fn reachable(&self) -> BTreeSet<usize> {
        self.reached(0, |_| true)
    }
}

/// The members of a JSON list, as text.
fn members(list: &Json) -> BTreeSet<String> {
    list.as_array().unwrap().iter().map(|member| member.to_string().replace('"', "")).collect()
}
