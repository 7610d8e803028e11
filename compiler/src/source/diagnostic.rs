//! Errors and warnings, with the places that explain them.

use super::Span;

/// Whether a diagnostic rejects the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program is rejected.
    Error,
    /// The program is accepted, but probably does not say what was meant.
    Warning,
}

/// A place in the source, and what a diagnostic says about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Annotation {
    /// The place.
    pub span: Span,
    /// What is shown beside it; may be empty.
    pub message: String,
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it rejects the program.
    pub severity: Severity,
    /// The headline.
    pub message: String,
    /// The places involved. The first is where the fault is, and the rest explain it.
    pub annotations: Vec<Annotation>,
    /// Closing lines, each starting with `help:` or `note:`.
    pub notes: Vec<String>,
}

impl Diagnostic {
    /// An error with no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: abridged(message.into()),
            annotations: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// A warning with no place yet.
    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    /// Adds a place. The first one added is where the fault is.
    #[must_use]
    pub fn at(mut self, span: Span, message: impl Into<String>) -> Self {
        self.annotations.push(Annotation { span, message: abridged(message.into()) });
        self
    }

    /// Adds advice on how to mend the fault.
    #[must_use]
    pub fn help(mut self, advice: impl AsRef<str>) -> Self {
        self.notes.push(abridged(format!("help: {}", advice.as_ref())));
        self
    }

    /// Adds a fact that explains the fault.
    #[must_use]
    pub fn note(mut self, fact: impl AsRef<str>) -> Self {
        self.notes.push(abridged(format!("note: {}", fact.as_ref())));
        self
    }
}

/// Cuts the middle out of any line of `text` that quotes something huge.
fn abridged(text: String) -> String {
    const KEPT_AT_EACH_END: usize = 150;
    if text.len() <= 2 * KEPT_AT_EACH_END {
        return text;
    }
    let lines = text.split('\n').map(|line| {
        let head = line.floor_char_boundary(KEPT_AT_EACH_END);
        let tail = line.ceil_char_boundary(line.len().saturating_sub(KEPT_AT_EACH_END));
        if head < tail { format!("{}...{}", &line[..head], &line[tail..]) } else { line.to_owned() }
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// The diagnostics of one compilation. Past a cap they are only counted.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    /// How many errors are kept, and how many warnings.
    const CAP: usize = 20;

    /// Records a diagnostic.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.report_with(diagnostic.severity, || diagnostic);
    }

    /// Records a diagnostic of this severity, which is put into words only if it will be kept.
    pub fn report_with(&mut self, severity: Severity, describe: impl FnOnce() -> Diagnostic) {
        let count = match severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        *count += 1;
        if *count <= Self::CAP {
            self.kept.push(Diagnostic { severity, ..describe() });
        }
    }

    /// Forgets the diagnostics that were kept and are no longer `wanted`.
    pub fn retain(&mut self, wanted: impl Fn(&Diagnostic) -> bool) {
        for dropped in self.kept.extract_if(.., |diagnostic| !wanted(diagnostic)) {
            *if dropped.severity == Severity::Error { &mut self.errors } else { &mut self.warnings } -= 1;
        }
    }

    /// Whether the program is rejected.
    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether further diagnostics of this severity are only counted, so that costly advice is wasted.
    pub fn is_full(&self, severity: Severity) -> bool {
        Self::CAP <= if severity == Severity::Error { self.errors } else { self.warnings }
    }

    /// How many diagnostics were counted but not kept.
    pub fn omitted(&self) -> usize {
        self.errors + self.warnings - self.kept.len()
    }

    /// The diagnostics that were kept: errors before warnings, and each kind in source order.
    pub fn sorted(&self) -> Vec<&Diagnostic> {
        let mut sorted: Vec<_> = self.kept.iter().collect();
        sorted.sort_by_key(|diagnostic| {
            let place = diagnostic.annotations.first().map(|annotation| annotation.span.start);
            (diagnostic.severity != Severity::Error, place)
        });
        sorted
    }
}
