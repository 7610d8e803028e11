//! The stable Rust interface.

use std::{io, thread};

use simpc::{
    Analysis, Choice, CompileError, Compiler, Exploration, Form, Language, Limit, Limits, LoadError, Machine,
    Optimization, Program, Request, Rule, RunError, Severity, Source, Stage, Stop, Table, Trap, Value, Word,
};

use crate::support::{SUM, Scratch};

fn compile(text: &str) -> Result<Program, CompileError> {
    Compiler::new().compile(&Source::new("a.simp", text))
}

#[test]
fn a_program_runs_many_times_and_on_many_threads() {
    let program = compile(SUM).unwrap();
    thread::scope(|scope| {
        for (input, sum) in [(4, 6), (100, 4950)] {
            let program = &program;
            scope.spawn(move || {
                assert_eq!(program.run(input, &Limits::default(), &mut io::sink()), Ok(Some(Value::Int(sum))))
            });
        }
    });
}

#[test]
fn everything_can_cross_threads() {
    fn shareable<T: Send + Sync + 'static>() {}
    shareable::<(Compiler, Program, Machine, CompileError, LoadError, RunError)>();
}

#[test]
fn every_language_compiles_at_every_level() {
    let pa = "1: rret <- input * 2\n2: ret";
    for (language, text) in [(Language::Simp, "return input * 2;"), (Language::Pa, pa), (Language::Ssa, pa)] {
        for optimization in [Optimization::None, Optimization::Basic, Optimization::Full] {
            let compiler = Compiler::new().with_language(language).with_optimization(optimization);
            let program = compiler.compile(&Source::new("double", text)).unwrap();
            assert_eq!(program.run(21, &Limits::default(), &mut io::sink()), Ok(Some(Value::Int(42))));
        }
    }
}

#[test]
fn errors_read_as_on_the_command_line_and_warnings_are_kept() {
    let text = "x = 1;\nreturn x + true;";
    let error = compile(text).unwrap_err();
    assert_eq!(error.diagnostics()[0].severity, Severity::Error);
    let checked = Scratch::with(&[("a.simp", text)]).simpc("check a.simp").exits(1);
    assert_eq!(error.to_string(), checked.stderr.trim_end());
    assert_eq!(compile(&"print(1 + true);".repeat(25)).unwrap_err().omitted(), 5);
    assert_eq!(compile("unused = 1;").unwrap().warnings()[0].severity, Severity::Warning);
}

#[test]
fn traps_and_limits_keep_the_output() {
    let program = compile("print(1);\nwhile 6 / input > 0 { }").unwrap();
    for (input, stop) in
        [(0, Stop::Trap(Trap::DivisionByZero { dividend: 6 })), (1, Stop::Limit(Limit::Steps(99)))]
    {
        let mut printed = Vec::new();
        let error = program.run(input, &Limits::default().with_max_steps(99), &mut printed).unwrap_err();
        assert_eq!((error.stop, &printed[..]), (stop, &b"1\n"[..]));
        assert!(error.diagnostic(program.source()).render(program.source(), false).contains("a.simp:2:"));
    }
}

#[test]
fn bytes_are_those_of_simpc_build() {
    let scratch = Scratch::with(&[("a.simp", SUM)]);
    scratch.simpc("build a.simp -o a.simpb").succeeds();
    let bytes = scratch.read("a.simpb");
    assert_eq!(compile(SUM).unwrap().to_bytes(), bytes);
    let loaded = Program::from_bytes(&bytes).unwrap();
    assert_eq!(loaded.run(4, &Limits::default(), &mut io::sink()), Ok(Some(Value::Int(6))));
    assert!(Program::from_bytes(&bytes[..30]).unwrap_err().to_string().contains("truncated"));
}

#[test]
fn a_machine_runs_each_stage_and_shows_its_state() {
    let load =
        |stage| Compiler::new().machine(&Source::new("sum.simp", SUM), stage, 4, &Limits::default()).unwrap();
    for stage in [Stage::Pa, Stage::Ssa, Stage::Opt, Stage::Relabelled] {
        assert_eq!(load(stage).run(&mut io::sink()).result, Ok(Some(Value::Int(6))));
    }
    let mut machine = load(Stage::Ssa);
    assert_eq!(machine.step().unwrap().rule, Rule::TempVar);
    assert_eq!((machine.label(), machine.variable("x0")), (2, Some(Word::Number(4))));
}

#[test]
fn the_library_gives_what_the_commands_print() {
    let (scratch, source) = (Scratch::with(&[("a.simp", SUM)]), Source::new("a.simp", SUM));
    let printed = |command: &str| scratch.simpc(&format!("{command} a.simp")).exits(0).stdout;
    let compiler = Compiler::new();
    for &(form, name, _) in Form::ALL {
        assert_eq!(compiler.emit(&source, form).unwrap().to_string(), printed(&format!("--emit {name}")));
    }
    for &(analysis, name, _) in Analysis::ALL {
        let Ok(tables) = compiler.analyse(&source, &Request::new(analysis)).unwrap().tables() else {
            panic!("`{name}` has no table");
        };
        let tables: Vec<_> = tables.iter().map(Table::to_string).collect();
        assert_eq!(tables.join("\n"), printed(&format!("--emit {name}")));
    }
    assert_eq!(compiler.explore(&source).unwrap().page(&Exploration::default()).html, printed("explore"));
}

#[test]
fn a_form_that_a_language_lacks_is_an_error() {
    let compiler = Compiler::new().with_language(Language::Pa);
    let error = compiler.emit(&Source::new("a.pa", "1: ret"), Form::Ast).err().unwrap();
    assert_eq!(error.diagnostics()[0].message, "a program in PA has no `ast`");
}
