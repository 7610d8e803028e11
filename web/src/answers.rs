//! A call of the library for each question.

use std::{cell::Cell, io::Write};

use serde_json::{Value as Json, json};
use simpc::{Choice, Diagnostic, Focus, Form, Format, Grader, Severity, Source, Table, Work};

use crate::{
    menus,
    question::{AnalysisOptions, Exercise, Job, LANGUAGES, Question, Result},
    recognition,
};

/// The answer, as JSON. What a program prints goes to `output`.
pub(crate) fn answer(question: &Question, output: &mut dyn Write) -> Result<String> {
    Ok(match question {
        Question::Menus => menus::all().to_string(),
        Question::Decode { name, bytes } => decode(name, bytes)?.to_string(),
        Question::Check(job) => check(job)?.to_string(),
        Question::Explore { job, stages, run } => {
            let focus = Focus::On { stages: stages.clone(), run: run.clone() };
            job.compiler()?.explore(&job.source())?.data(&job.exploration()?, &focus)
        }
        Question::Counts(job) => job.compiler()?.explore(&job.source())?.counts(&job.exploration()?),
        Question::Run(job) => run(job, output)?.to_string(),
        Question::Emit { job, subject, options } => emit(job, subject, options.as_ref())?.to_string(),
        Question::Grade { exercise, answer } => grade(exercise, answer)?.to_string(),
    })
}

fn decode(name: &str, bytes: &[u8]) -> Result<Json> {
    let source = Source::decode(name, bytes).map_err(|error| error.render(&Source::new(name, ""), false))?;
    Ok(json!({ "text": source.text() }))
}

/// The diagnostics of a text. If it is rejected, also another language that it seems to be in.
fn check(job: &Job) -> Result<Json> {
    let (compiler, source, language) = (job.compiler()?, job.source(), job.language()?);
    let other_language = || {
        let other = recognition::other_language(&source, language)?;
        LANGUAGES.iter().find(|entry| entry.0 == other).map(|entry| entry.1)
    };
    let (diagnostics, omitted, other_language) = match compiler.check(&source) {
        Ok(warnings) => (warnings, 0, None),
        Err(error) => (error.diagnostics().to_vec(), error.omitted(), other_language()),
    };
    let diagnostics: Json = diagnostics.iter().map(|it| diagnostic(it, &source)).collect();
    Ok(json!({ "diagnostics": diagnostics, "omitted": omitted, "otherLanguage": other_language }))
}

fn run(job: &Job, output: &mut dyn Write) -> Result<Json> {
    let (source, exploration) = (job.source(), job.exploration()?);
    Ok(match job.compiler()?.compile(&source)?.run(exploration.input, &exploration.limits, output) {
        Ok(result) => json!({ "result": result.map(|value| value.to_string()) }),
        Err(error) => json!({ "stop": diagnostic(&error.diagnostic(&source), &source) }),
    })
}

fn emit(job: &Job, subject: &str, options: Option<&AnalysisOptions>) -> Result<Json> {
    let (compiler, source) = (job.compiler()?, job.source());
    if let Some(form) = Form::named(subject) {
        return Ok(json!({ "text": compiler.emit(&source, form)?.to_string() }));
    }
    let request = options.ok_or("an analysis needs its options")?.request(subject)?;
    request.check()?;
    let report = compiler.analyse(&source, &request)?;
    let tables = (request.format == Format::Text).then(|| report.tables()).transpose()?;
    let tables = tables.map(|tables| tables.iter().map(table).collect::<Json>());
    Ok(json!({ "text": report.text()?, "notes": report.notes(), "tables": tables }))
}

thread_local! {
    /// The last exercise and its grader, which keeps the runs of the task while only the answer is edited.
    static GRADER: Cell<Option<(Exercise, Grader)>> = const { Cell::new(None) };
}

fn grade(exercise: &Exercise, answer: &Job) -> Result<Json> {
    let grader = match GRADER.take() {
        Some((last, grader)) if last == *exercise => grader,
        _ => exercise.grader()?,
    };
    let submission = answer.source();
    let grade = grader.grade(Work::Text(&submission, answer.language()?));
    GRADER.set(Some((exercise.clone(), grader)));
    Ok(json!({
        "verdict": grade.verdict.name(),
        "isProved": grade.proved,
        "message": grade.message,
        "input": grade.input.map(|input| input.to_string()),
        "diagnostics": grade.diagnostic.iter().map(|it| diagnostic(it, &submission)).collect::<Json>(),
        "costs": ([grade.cost, grade.reference_cost].map(|cost| json!({ "size": cost.size, "executed": cost.executed }))),
    }))
}

/// As the command line shows it, and with each place as lines and columns.
fn diagnostic(diagnostic: &Diagnostic, source: &Source) -> Json {
    let position = |offset| {
        let location = source.location(offset);
        [location.line, location.column]
    };
    let places = diagnostic.annotations.iter().map(|annotation| {
        json!({ "start": position(annotation.span.start), "end": position(annotation.span.end), "message": annotation.message })
    });
    json!({
        "isError": diagnostic.severity == Severity::Error,
        "message": diagnostic.message,
        "rendered": diagnostic.render(source, false).trim_end(),
        "notes": diagnostic.notes,
        "places": places.collect::<Json>(),
    })
}

fn table(table: &Table) -> Json {
    let rows = table.rows.iter().map(|row| row.iter().map(ToString::to_string).collect::<Json>());
    json!({ "title": table.title, "headings": table.headings, "rows": rows.collect::<Json>(), "remarks": table.remarks })
}
