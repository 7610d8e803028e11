//! The library's own lists of choices, so that the page offers whatever the command line does.

use std::num::NonZeroUsize;

use serde_json::{Value as Json, json};
use simpc::{
    Analysis, AnswerKind, Choice, Flavour, Form, Format, Language, Munch, Nodes, Optimization, Pass,
    PhiReading, Request, Stage,
};

use crate::question::LANGUAGES;

pub(crate) fn all() -> Json {
    let languages = LANGUAGES.iter().map(|(_, ending, title)| json!({ "name": ending, "title": title }));
    let passes = Pass::all().map(|pass| json!({ "name": pass.name(), "help": pass.summary() }));
    json!({
        "language": languages.collect::<Json>(),
        "passes": passes.collect::<Json>(),
        "level": menu(|level: Optimization| json!({ "passes": level.passes().into_iter().map(Pass::name).collect::<Json>() })),
        "kind": plain::<AnswerKind>(),
        "munch": plain::<Munch>(),
        "flavour": plain::<Flavour>(),
        "phis": plain::<PhiReading>(),
        "nodes": plain::<Nodes>(),
        "forms": menu(|form: Form| languages_of(form.languages())),
        "analyses": menu(analysis),
        "format": menu(|format: Format| json!({ "ending": format.ending(), "isPicture": format.is_picture() })),
    })
}

/// Each value with its name, its help and `more`.
fn menu<T: Choice>(more: impl Fn(T) -> Json) -> Json {
    let item = |&(value, name, help): &(T, &str, &str)| {
        let mut item = more(value);
        (item["name"], item["help"]) = (name.into(), help.into());
        item
    };
    T::ALL.iter().map(item).collect()
}

/// Its languages, and which options it takes.
fn analysis(analysis: Analysis) -> Json {
    let takes = |option: fn(&mut Request)| {
        let mut request = Request::new(analysis);
        option(&mut request);
        Json::from(request.check().is_ok())
    };
    let mut item = languages_of(analysis.languages());
    item["isGraph"] = analysis.is_graph().into();
    item["takesStage"] = takes(|request| request.stage = Some(Stage::Ssa));
    item["takesRegisters"] = takes(|request| request.registers = Some(NonZeroUsize::MIN));
    item
}

fn plain<T: Choice>() -> Json {
    menu(|_: T| json!({}))
}

fn languages_of(languages: &[Language]) -> Json {
    let endings = LANGUAGES.iter().filter(|entry| languages.contains(&entry.0)).map(|entry| entry.1);
    json!({ "languages": endings.collect::<Json>() })
}
