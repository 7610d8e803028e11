//! What a comparison has found, in words and as JSON.

use serde_json::json;

use super::findings::{Difference, Equivalence, Skip, Timeout, Verdict};
use crate::{
    Choice, Limit, printable,
    wording::{counted, flag_of},
};

impl Difference {
    /// Where it shows: `input 3`, and any output before it.
    fn place(&self) -> String {
        match self.common_lines {
            0 => format!("input {}", self.input),
            lines => format!("input {}, after the same {} of output", self.input, counted(lines, "line")),
        }
    }
}

impl Equivalence {
    /// What `simpc equiv` prints, for programs with these names.
    pub fn describe(&self, names: [&str; 2]) -> String {
        let (names, inputs) = (names.map(printable), counted(self.tried, "input"));
        if let Some(difference) = &self.difference {
            let [first, second] = [0, 1].map(|it| format!("  {} {}", names[it], difference.outcomes[it]));
            return format!(
                "The programs differ on {}:\n{first}\n{second}\nTried {inputs}.\n",
                difference.place()
            );
        }
        let (verdict, agreed) = (self.verdict(), self.agreed.len());
        let headline = match verdict {
            Verdict::Agrees => "No difference found",
            _ if agreed == 0 => "No run could be compared",
            _ if self.proved => "One program needs far more than the other",
            _ => "One program may never end",
        };
        let mut lines =
            vec![format!("{headline}. Tried {inputs}: {agreed} agreed, {} inconclusive.", self.inconclusive)];
        lines.extend((agreed > 0).then(|| format!("They agree on {}.", self.agreed_inputs())));
        for (reason, inputs) in &self.skips {
            lines.push(format!("Skipped {}.", self.skipped_inputs(*reason, inputs, [&names[0], &names[1]])));
        }
        let limits = self.skips.iter().filter_map(|(reason, _)| match *reason {
            Skip::Reference(limit) | Skip::Other(limit) => limit,
            Skip::Time => None,
        });
        for limit in limits
            .chain(self.timeout.map(|it| it.limit))
            .filter(|_| !self.proved || verdict != Verdict::Agrees)
        {
            let advice = match limit {
                Limit::System(_) => "To decide more of them, give simpc more memory".to_owned(),
                _ => format!("To decide more of them, raise `{}`", flag_of(limit)),
            };
            lines.extend(
                (!lines.iter().any(|line| line.starts_with(&advice))).then(|| format!("{advice} ({limit}).")),
            );
        }
        let one_sided = self
            .timeout
            .map(|it| (it.input, 1 - it.program))
            .or(self.first_one_sided.filter(|_| !self.proved));
        if let Some((input, ended)) = one_sided {
            let (ended, other) = (&names[ended], &names[1 - ended]);
            lines.push(format!("On input {input}, {ended} ended but {other} did not within the limits."));
        }
        lines.extend((!self.reads_input).then(|| "Neither program reads `input`.".to_owned()));
        lines.extend(self.lines_not_run().map(|missed| format!("In {}, {missed}.", names[1])));
        if self.proved {
            lines.push("That they behave alike is proved for every input.".to_owned());
        } else if verdict != Verdict::Timeout || agreed == 0 {
            lines.extend(self.doubt.iter().map(|doubt| format!("The prover {}.", printable(&doubt.message))));
            lines.push(
                "Agreement on the inputs tried is no proof that the programs are equivalent.".to_owned(),
            );
        }
        lines.join("\n") + "\n"
    }

    /// What `simpc equiv --format json` prints: one line.
    pub fn json(&self, names: [&str; 2]) -> String {
        let object = json!({
            "files": names,
            "verdict": self.verdict().name(),
            "input": self.input(),
            "message": self.describe(names).trim_end(),
            "outcomes": self.difference.as_ref().map(|difference| &difference.outcomes),
            "tried": self.tried,
            "inconclusive": self.inconclusive,
            "proved": self.proved,
            "skipped": self.skipped,
        });
        format!("{object}\n")
    }

    /// What the runs showed of a submission, in one line.
    pub(crate) fn summary(&self) -> String {
        let mut parts = vec![match (&self.difference, self.timeout, self.verdict()) {
            (Some(difference), ..) => {
                let [expected, actual] = &difference.outcomes;
                return format!("on {}, it {actual} but the reference {expected}", difference.place());
            }
            (_, Some(Timeout { input, limit, .. }), _) => format!("on input {input}, {limit}"),
            (.., Verdict::Untested) => {
                "nothing could be tested, for the reference ends on no input".to_owned()
            }
            _ if self.agreed.is_empty() => "no run could be compared".to_owned(),
            _ => format!("the same on {}", self.agreed_inputs()),
        }];
        for (reason, inputs) in self.skips.iter().filter(|_| self.timeout.is_none() || self.has_chosen_inputs)
        {
            parts.push(format!("skipped {}", self.skipped_inputs(*reason, inputs, ["the reference", "it"])));
        }
        parts.extend(self.lines_not_run());
        parts.join("; ")
    }

    /// What a proof must not hide: a limit that the submission hit, and inputs that were chosen and not run.
    pub(crate) fn reservations(&self) -> impl Iterator<Item = String> {
        let timeout =
            self.timeout.map(|Timeout { input, limit, .. }| format!("but on input {input}, {limit}"));
        let skips = self.skips.iter().filter(|_| self.has_chosen_inputs);
        let skips = skips.map(|(reason, inputs)| {
            format!("skipped {}", self.skipped_inputs(*reason, inputs, ["the reference", "it"]))
        });
        timeout.into_iter().chain(skips)
    }

    fn agreed_inputs(&self) -> String {
        format!("{} ({})", counted(self.agreed.len(), "input"), listed(&self.agreed, self.most_runs()))
    }

    fn skipped_inputs(&self, reason: Skip, inputs: &[i64], names: [&str; 2]) -> String {
        let hit = |name, limit| match limit {
            Some(Limit::Steps(steps)) => format!("on which {name} needs over {steps} steps"),
            Some(Limit::Depth(calls)) => format!("on which {name} needs over {calls} nested calls"),
            Some(Limit::Time(_)) => format!("on which {name} runs out of time"),
            Some(_) => format!("on which {name} runs out of memory"),
            None => format!("on which {name} prints too much to keep"),
        };
        let reason = match reason {
            Skip::Reference(limit) => hit(names[0], limit),
            Skip::Other(limit) => hit(names[1], limit),
            Skip::Time => "since the runs are slow".to_owned(),
        };
        match self.has_chosen_inputs {
            true => {
                format!("{} ({}), {reason}", counted(inputs.len(), "input"), listed(inputs, self.most_runs()))
            }
            false => format!("{}, {reason}", counted(inputs.len(), "input")),
        }
    }

    /// Inputs that were chosen are listed at more length.
    fn most_runs(&self) -> usize {
        if self.has_chosen_inputs { 20 } else { 1 }
    }

    fn lines_not_run(&self) -> Option<String> {
        let lines: Vec<_> = self.lines_not_run.iter().map(|&line| line as i64).collect();
        let subject = format!("line{} {}", if lines.len() == 1 { "" } else { "s" }, listed(&lines, 20));
        match self.followed {
            _ if lines.is_empty() || self.agreed.is_empty() => None,
            0 => Some("the runs are too long to tell which lines ran".to_owned()),
            all if all == self.agreed.len() => Some(format!("{subject} never ran")),
            some => Some(format!(
                "{subject} never ran on the {} that were followed",
                counted(some, "quickest input")
            )),
        }
    }
}

/// `1 to 4, 7, 9`. Past the `most` longest runs, the numbers are only counted.
fn listed(numbers: &[i64], most: usize) -> String {
    let mut numbers = numbers.to_vec();
    numbers.sort_unstable();
    numbers.dedup();
    let mut runs: Vec<_> = numbers.chunk_by(|&one, &next| one + 1 == next).collect();
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    runs.truncate(most);
    runs.sort_unstable();
    let words = runs.iter().map(|run| match run {
        [first, .., last] if run.len() > 2 => format!("{first} to {last}"),
        _ => run.iter().map(i64::to_string).collect::<Vec<_>>().join(", "),
    });
    let rest = numbers.len() - runs.iter().map(|run| run.len()).sum::<usize>();
    let others = (rest > 0).then(|| format!("and {rest} more"));
    words.chain(others).collect::<Vec<_>>().join(", ")
}
