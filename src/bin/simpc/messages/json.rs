//! Diagnostics, remarks, traps and limits as `--message-format json` gives them. See `docs/command-line.md`.

use serde_json::{Value as Json, json};
use simpc::{Diagnostic, Limit, Remark, RunError, Severity, Source, Span, Stop, Trap, flag_of};

/// An error or a warning.
pub(super) fn diagnostic(source: &Source, diagnostic: &Diagnostic) -> Json {
    let fault = diagnostic.annotations.first().map(|first| source.location(first.span.start));
    let labels = diagnostic
        .annotations
        .iter()
        .map(|annotation| merged(place(source, annotation.span), json!({ "message": annotation.message })));
    json!({
        "kind": if diagnostic.severity == Severity::Error { "error" } else { "warning" },
        "message": diagnostic.message,
        "file": source.name(),
        "line": fault.map(|location| location.line),
        "column": fault.map(|location| location.column),
        "labels": labels.collect::<Vec<_>>(),
        "notes": diagnostic.notes,
        "rendered": diagnostic.render(source, false),
    })
}

/// What `pass` said of one change.
pub(super) fn remark(source: &Source, pass: &str, remark: &Remark) -> Json {
    let Remark { reason, message, function, span, inlined_at, .. } = remark;
    let head = json!({ "kind": "remark", "pass": pass, "reason": reason, "message": message, "file": source.name() });
    let calls: Json = inlined_at.iter().map(|&call| place(source, call)).collect();
    merged(merged(head, place(source, *span)), json!({ "function": function, "inlined_at": calls }))
}

/// A trap or a limit: the fields of its `report`, and the values and the call stack as data.
pub(super) fn run_error(source: &Source, report: &Diagnostic, error: &RunError) -> Json {
    let cause = match error.stop {
        Stop::Trap(trap) => json!({ "kind": "trap", "trap": trap_name(trap), "values": trap_values(trap) }),
        Stop::Limit(limit @ (Limit::Steps(value) | Limit::Depth(value) | Limit::Memory(value))) => {
            json!({ "kind": "limit", "flag": flag_of(limit), "limit": value })
        }
        Stop::Limit(limit @ Limit::Time(time)) => {
            let is_whole = time.subsec_nanos() == 0;
            let seconds = if is_whole { json!(time.as_secs()) } else { json!(time.as_secs_f64()) };
            json!({ "kind": "limit", "flag": flag_of(limit), "limit": seconds })
        }
        Stop::Limit(Limit::System(bytes)) => {
            json!({ "kind": "limit", "flag": null, "limit": null, "needed": bytes })
        }
        _ => json!({}),
    };
    let calls =
        error.stack.iter().map(|call| merged(json!({ "function": call.function }), place(source, call.span)));
    let stack = json!({ "stack": calls.collect::<Vec<_>>(), "omitted_calls": error.omitted_calls });
    merged(merged(diagnostic(source, report), cause), stack)
}

fn trap_name(trap: Trap) -> &'static str {
    match trap {
        Trap::DivisionByZero { .. } => "division-by-zero",
        Trap::RemainderByZero { .. } => "remainder-by-zero",
        Trap::IndexOutOfBounds { .. } => "index-out-of-bounds",
        Trap::NegativeLength { .. } => "negative-length",
        Trap::DeadArray => "dead-array",
        _ => "other",
    }
}

fn trap_values(trap: Trap) -> Json {
    match trap {
        Trap::DivisionByZero { dividend } | Trap::RemainderByZero { dividend } => {
            json!({ "dividend": dividend })
        }
        Trap::IndexOutOfBounds { index, length } => json!({ "index": index, "length": length }),
        Trap::NegativeLength { length } => json!({ "length": length }),
        _ => json!({}),
    }
}

fn place(source: &Source, span: Span) -> Json {
    let (start, end) = (source.location(span.start), source.location(span.end));
    json!({ "line": start.line, "column": start.column, "end_line": end.line, "end_column": end.column })
}

/// The fields of two objects. Where both have one, the second's value counts.
fn merged(mut first: Json, second: Json) -> Json {
    if let (Json::Object(fields), Json::Object(more)) = (&mut first, second) {
        fields.extend(more);
    }
    first
}
