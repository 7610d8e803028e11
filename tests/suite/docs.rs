//! Keeps the README and the docs true: the outputs that they show, their links and their paths.
//!
//! In a `console` block, each `$ simpc …` or `$ cat FILE` line is run from the repository's root, and the
//! lines after it must be what a terminal would show. A line `…` stands for any
//! lines, and `…` inside a line for any text. `UPDATE_DOCS=1 cargo test docs` rewrites what differs.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use crate::support::{ROOT, simpc};

#[test]
fn the_docs_show_what_the_commands_print() {
    let (mut commands, mut stale) = (0, String::new());
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        let (mut lines, mut updated, mut in_console) = (page.lines().peekable(), String::new(), false);
        while let Some(line) = lines.next() {
            updated.extend([line, "\n"]);
            if line.starts_with("```") {
                in_console = line == "```console";
            }
            let Some(command) = line.strip_prefix("$ ").filter(|_| in_console) else { continue };
            let is_output = |line: &&str| !line.starts_with("$ ") && !line.starts_with("```");
            let shown: Vec<&str> = std::iter::from_fn(|| lines.next_if(is_output)).collect();
            let printed = without_timings(&run(command));
            let printed: Vec<&str> = printed.trim_end().lines().map(str::trim_end).collect();
            let agrees = agree(&shown, &printed);
            if !agrees {
                stale += &format!("{}: `{command}` prints\n{}\n\n", path.display(), printed.join("\n"));
            }
            updated.extend(if agrees { shown } else { printed }.into_iter().flat_map(|line| [line, "\n"]));
            commands += 1;
        }
        if env::var_os("UPDATE_DOCS").is_some() && updated != page {
            fs::write(&path, updated).unwrap();
            stale.clear();
        }
    }
    assert!(commands > 0, "no page has a console block");
    assert!(stale.is_empty(), "{stale}`UPDATE_DOCS=1 cargo test docs` rewrites these outputs");
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for path in pages() {
        let prose = prose(&path);
        let links = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            if !target.exists() || !(wanted.is_empty() || anchors(&target).iter().any(|it| it == wanted)) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "these links lead nowhere: {broken:#?}");
}

/// A word is taken for a path if it starts with one of the repository's folders and a slash.
#[test]
fn every_path_that_the_docs_name_exists() {
    let root = Path::new(ROOT);
    let is_folder = |name: &str| !["", ".", "..", "target"].contains(&name) && root.join(name).is_dir();
    // The playground is there only once it is built.
    let exists = |word: &str| word == "web/dist" || root.join(word).exists();
    let mut missing = Vec::new();
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        let words = page.split(|letter: char| !letter.is_alphanumeric() && !"/._-".contains(letter));
        for word in words.map(|word| word.trim_end_matches('.')) {
            if word.split_once('/').is_some_and(|(first, _)| is_folder(first)) && !exists(word) {
                missing.push(format!("{}: {word}", path.display()));
            }
        }
    }
    assert!(missing.is_empty(), "these paths do not exist: {missing:#?}");
}

/// The README, and each page in `docs/`.
fn pages() -> impl Iterator<Item = PathBuf> {
    let root = Path::new(ROOT);
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.chain([root.join("README.md")]).filter(|path| path.extension() == Some("md".as_ref()))
}

/// A page without its fenced blocks.
fn prose(path: &Path) -> String {
    fs::read_to_string(path).unwrap().split("```").step_by(2).collect()
}

/// The names by which links reach a page's headings, as GitHub makes them.
fn anchors(path: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let text = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        text.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
    };
    prose(path).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

/// Runs a pipeline of `simpc`, `cat` and `echo`, without a shell.
fn run(pipeline: &str) -> String {
    let words = shlex::split(pipeline).unwrap_or_else(|| panic!("`{pipeline}` has an open quote"));
    let (mut stdout, screen) = (String::new(), tempfile::NamedTempFile::new().unwrap());
    let to_screen = || screen.as_file().try_clone().unwrap();
    let mut commands = words.split(|word| word == "|").peekable();
    while let Some(command) = commands.next() {
        stdout = match command {
            [program, file] if program == "cat" => fs::read_to_string(Path::new(ROOT).join(file)).unwrap(),
            [program, text @ ..] if program == "echo" => text.join(" ") + "\n",
            [program, arguments @ ..] if program == "simpc" => {
                let mut simpc = simpc(arguments).stdin(stdout).with(|simpc| simpc.stderr(to_screen()));
                if commands.peek().is_none() {
                    simpc.command.stdout(to_screen());
                }
                simpc.finish().stdout
            }
            _ => panic!("`{pipeline}` is not simpc, cat or echo, so it belongs in an `sh` block"),
        };
    }
    fs::read_to_string(&screen).unwrap() + &stdout
}

/// SIMP has no fractions, so a number with a point is a measurement, which no page can promise.
fn without_timings(output: &str) -> String {
    let is_measurement = |word: &str| word.trim_end_matches('.').contains('.') && word.parse::<f64>().is_ok();
    let words = output.split(' ').map(|word| match is_measurement(word) {
        true => format!("{:>1$}", "…", word.len()),
        false => word.to_owned(),
    });
    words.collect::<Vec<_>>().join(" ")
}

/// What is left out can change the widths of columns, so spacing counts only where nothing is.
fn agree(shown: &[&str], printed: &[&str]) -> bool {
    let is_abridged = shown.iter().any(|line| line.contains('…'));
    let tidy = |line: &&str| match is_abridged {
        true => line.split_whitespace().collect::<Vec<_>>().join(" "),
        false => line.trim_end().to_owned(),
    };
    let [shown, printed] = [shown, printed].map(|lines| lines.iter().map(tidy).collect::<Vec<_>>());
    lines_match(&shown, &printed)
}

fn lines_match(shown: &[String], printed: &[String]) -> bool {
    match (shown, printed) {
        ([pattern, rest @ ..], _) if pattern == "…" => {
            (0..=printed.len()).any(|skipped| lines_match(rest, &printed[skipped..]))
        }
        ([pattern, rest @ ..], [line, others @ ..]) => {
            line_matches(pattern, line) && lines_match(rest, others)
        }
        // A blank line may set one command off from the next.
        _ => printed.is_empty() && shown.iter().all(|line| line.is_empty()),
    }
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('…') else { return pattern == line };
    line.strip_prefix(start).is_some_and(|tail| {
        (0..=tail.len()).filter_map(|skipped| tail.get(skipped..)).any(|end| line_matches(rest, end))
    })
}

#[test]
fn an_ellipsis_stands_for_anything_and_nothing_else_does() {
    assert!(agree(&["a", "…", "took … ms", ""], &["a", "b", "c", "took 12 ms"]));
    assert!(!agree(&["a", "…", "took … ms"], &["a", "took 12 s"]));
    assert!(!agree(&["a"], &["a", "b"]) && !agree(&["a", "b"], &["a"]));
}
