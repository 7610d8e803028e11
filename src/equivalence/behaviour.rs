//! What can be seen of a run, and whether two runs are the same.

use std::{
    fmt,
    io::{self, Write},
    mem::discriminant,
};

use crate::{Limit, Limits, Outcome, Program, Stop, Trap, Value};

/// What a program did on one input.
pub(crate) struct Behaviour {
    /// Whole lines.
    pub(crate) printed: String,
    pub(crate) end: Result<Option<Value>, Stop>,
    pub(crate) steps: u64,
}

/// One thing that a program is seen to do.
#[derive(Clone, Copy)]
pub(super) enum Action<'a> {
    Prints(&'a str),
    Returns(Value),
    Ends,
    Traps(Trap),
    /// The run was cut short, by a limit or by printing too much to keep: anything might come next.
    Unknown(Option<Limit>),
}

/// How two runs on one input relate.
pub(super) enum Comparison<'a> {
    Same,
    /// They did the same until one was cut short. The other, 0 or 1, may have reached its end.
    Inconclusive {
        limit: Option<Limit>,
        one_ended: Option<usize>,
    },
    Different {
        common_lines: usize,
        actions: [Action<'a>; 2],
    },
}

impl Behaviour {
    pub(crate) fn of(program: &Program, input: i64, limits: &Limits) -> Self {
        let mut capture = Capture(Vec::new());
        let Outcome { result, steps, .. } = program.run_counted(input, limits, &mut capture);
        let (end, steps) = (result.map_err(|error| error.stop), steps.unwrap_or(0));
        let mut printed = String::from_utf8_lossy(&capture.0).into_owned();
        printed.truncate(printed.rfind('\n').map_or(0, |newline| newline + 1));
        Self { printed, end, steps }
    }

    /// Its actions in order. The last is `Ends`, `Traps` or `Unknown`.
    fn actions(&self) -> impl Iterator<Item = Action<'_>> {
        let (result, last) = match self.end {
            Ok(result) => (result, Action::Ends),
            Err(Stop::Trap(trap)) => (None, Action::Traps(trap)),
            Err(Stop::Limit(limit)) => (None, Action::Unknown(Some(limit))),
            Err(_) => (None, Action::Unknown(None)),
        };
        self.printed.lines().map(Action::Prints).chain(result.map(Action::Returns)).chain([last])
    }

    pub(super) fn limit(&self) -> Option<Limit> {
        if let Err(Stop::Limit(limit)) = self.end { Some(limit) } else { None }
    }

    pub(crate) fn ended(&self) -> bool {
        matches!(self.end, Ok(_) | Err(Stop::Trap(_)))
    }
}

impl<'a> Comparison<'a> {
    /// Compares two runs. Unless `both_have_types`, a `bool` result equals its number.
    pub(super) fn of(runs: [&'a Behaviour; 2], both_have_types: bool) -> Self {
        for (common_lines, actions) in runs[0].actions().zip(runs[1].actions()).enumerate() {
            let same = match actions {
                (Action::Unknown(limit), _) | (_, Action::Unknown(limit)) => {
                    return Self::Inconclusive { limit, one_ended: runs.iter().position(|run| run.ended()) };
                }
                (Action::Prints(first), Action::Prints(second)) => first == second,
                (Action::Returns(first), Action::Returns(second)) => {
                    first == second || !both_have_types && first.as_number() == second.as_number()
                }
                // A result is printed last, so nobody can tell it from a last `print`.
                (Action::Prints(line), Action::Returns(result))
                | (Action::Returns(result), Action::Prints(line)) => line == result.to_string(),
                (Action::Traps(first), Action::Traps(second)) => {
                    discriminant(&first) == discriminant(&second)
                }
                (Action::Ends, Action::Ends) => true,
                _ => false,
            };
            if !same {
                return Self::Different { common_lines, actions: actions.into() };
            }
        }
        Self::Same
    }
}

impl fmt::Display for Action<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Prints(line) => write!(formatter, "prints `{line}`"),
            Self::Returns(result) => write!(formatter, "returns {result}"),
            Self::Ends => formatter.write_str("ends"),
            Self::Traps(trap) => write!(formatter, "traps: {trap}"),
            Self::Unknown(_) => formatter.write_str("is cut short"),
        }
    }
}

/// Keeps what a run prints, and stops the run once that is too much.
struct Capture(Vec<u8>);

impl Capture {
    const MAX_BYTES: usize = 64 << 20;
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() > Self::MAX_BYTES {
            Err(io::ErrorKind::StorageFull.into())
        } else {
            self.0.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
