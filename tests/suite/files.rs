//! The files that are read, and those that `-o` writes.

use std::fs;

use crate::support::{SUM, Scratch};

const PA: &str = "1: rret <- 7\n2: ret\n";

#[test]
fn the_ending_names_the_language_in_either_case_unless_lang_does() {
    let scratch =
        Scratch::with(&[("A.SIMP", "return 7;"), ("b.PA", PA), ("c.txt", "return 7;"), ("d.simp", PA)]);
    for line in ["run A.SIMP", "run b.PA", "run c.txt", "run d.simp --lang pa", "--lang SSA run d.simp"] {
        scratch.simpc(line).succeeds().prints("7\n");
    }
    scratch.simpc("run d.simp").exits(1);
}

#[test]
fn paths_may_have_spaces_and_accents() {
    let name = "devoir n°1 été.simp";
    let scratch = Scratch::with(&[(name, "return 1 / input;")]);
    scratch.simpc("run").with(|command| command.args([name, "0"])).exits(3).says(&format!("{name}:1:8"));
}

#[test]
fn what_cannot_be_read_or_written_exits_2() {
    let scratch = Scratch::with(&[("sum.simp", SUM)]);
    fs::create_dir(scratch.path("folder")).unwrap();
    scratch.simpc("run absent.simp").exits(2).says("cannot read `absent.simp`: no such file");
    scratch.simpc("run folder").exits(2).says("cannot read `folder`");
    scratch.simpc("build sum.simp -o folder").exits(2).says("cannot write `folder`");
    scratch
        .simpc("build sum.simp -o absent/a.simpb")
        .exits(2)
        .says("cannot write `absent/a.simpb`: no such file");
}

#[test]
fn a_binary_or_oversize_file_is_rejected() {
    let scratch = Scratch::with(&[("a.simp", "\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0")]);
    scratch.simpc("run a.simp").exits(1).says("binary file");
    fs::File::create(scratch.path("huge.simp")).unwrap().set_len(100 << 20).unwrap();
    scratch.simpc("run huge.simp").exits(1).says("`huge.simp` is too large").says("64 MiB");
}

#[test]
fn results_go_to_the_file_even_before_a_trap() {
    let scratch = Scratch::with(&[("a.simp", "print(1); return 6 / input;")]);
    scratch.simpc("run a.simp 2 -o out").succeeds().prints("");
    assert_eq!(scratch.read("out"), b"1\n3\n");
    scratch.simpc("run a.simp 0 -o out").exits(3).prints("");
    assert_eq!(scratch.read("out"), b"1\n");
    scratch.simpc("run a.simp 2 -o -").succeeds().prints("1\n3\n");
}

#[test]
fn a_failed_command_leaves_the_old_file_and_no_litter() {
    let scratch = Scratch::with(&[("bad.simp", "return x;"), ("out", "old")]);
    for command in ["build", "run", "compare", "--emit ssa"] {
        scratch.simpc(&format!("{command} bad.simp -o out")).exits(1);
        scratch.simpc(&format!("{command} bad.simp -o new")).exits(1);
    }
    assert_eq!(scratch.read("out"), b"old");
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 2);
}

#[test]
fn no_command_writes_over_its_source() {
    let scratch = Scratch::with(&[("sum.simp", SUM), ("other.simp", SUM)]);
    fs::hard_link(scratch.path("sum.simp"), scratch.path("link")).unwrap();
    for command in ["build", "run", "compare", "--emit ssa", "equiv other.simp"] {
        for output in ["sum.simp", "./sum.simp", "link"] {
            scratch.simpc(&format!("{command} sum.simp -o {output}")).exits(2).says("own source");
        }
    }
    let redirected = fs::File::open(scratch.path("sum.simp")).unwrap();
    scratch.simpc("build - -o sum.simp").with(|command| command.stdin(redirected)).exits(2);
    assert_eq!(scratch.read("sum.simp"), SUM.as_bytes());
}

#[cfg(target_os = "linux")]
mod linux {
    use std::{
        ffi::OsStr,
        os::unix::{
            ffi::OsStrExt,
            fs::{MetadataExt, PermissionsExt, chown, symlink},
        },
        process::Command,
    };

    use super::*;

    #[test]
    fn a_path_need_not_be_unicode() {
        let (scratch, name) = (Scratch::with(&[]), OsStr::from_bytes(b"caf\xe9.pa"));
        scratch.write(name, PA);
        scratch.simpc("-O1 run").with(|command| command.arg(name)).succeeds().prints("7\n");
    }

    #[test]
    fn an_endless_file_is_refused() {
        let scratch = Scratch::with(&[]);
        scratch.simpc("run /dev/zero").exits(1).says("too large");
        scratch.simpc("run /dev/zero --lang bytecode").exits(1).says("not a simpc bytecode file");
    }

    #[test]
    fn a_symbolic_link_is_written_through_but_never_to_the_source() {
        let scratch = Scratch::with(&[("sum.simp", SUM)]);
        for (target, link) in [("sum.simp", "to-source"), ("new", "dangling"), ("cycle", "cycle")] {
            symlink(target, scratch.path(link)).unwrap();
        }
        scratch.simpc("build sum.simp -o to-source").exits(2).says("own source");
        scratch.simpc("build to-source -o sum.simp").exits(2).says("own source");
        scratch.simpc("build sum.simp -o cycle").exits(2).says("cannot write");
        scratch.simpc("run sum.simp 4 -o dangling").succeeds();
        assert_eq!(scratch.read("new"), b"6\n");
        assert!(scratch.path("dangling").is_symlink());
    }

    #[test]
    fn a_file_is_replaced_whole_and_keeps_its_permissions() {
        let scratch = Scratch::with(&[("sum.simp", SUM), ("out", "old")]);
        fs::set_permissions(scratch.path("out"), fs::Permissions::from_mode(0o640)).unwrap();
        let reader = fs::File::open(scratch.path("out")).unwrap();
        scratch.simpc("run sum.simp 4 -o out").succeeds();
        assert_eq!(std::io::read_to_string(reader).unwrap(), "old");
        assert_eq!(scratch.read("out"), b"6\n");
        assert_eq!(fs::metadata(scratch.path("out")).unwrap().permissions().mode() & 0o777, 0o640);
    }

    #[test]
    fn devices_are_written_and_not_replaced() {
        let scratch = Scratch::with(&[("sum.simp", SUM), ("log", "before\n")]);
        scratch.simpc("build sum.simp -o /dev/null").succeeds().says_nothing();
        scratch.simpc("build sum.simp -o /dev/full").exits(2).says("no space left");
        let log = fs::File::options().append(true).open(scratch.path("log")).unwrap();
        scratch.simpc("run sum.simp 4 -o /dev/stdout").with(|command| command.stdout(log)).succeeds();
        assert_eq!(scratch.read("log"), b"before\n6\n");
    }

    #[test]
    fn a_file_keeps_its_other_names_and_its_owner() {
        let scratch = Scratch::with(&[("sum.simp", SUM), ("out", "old"), ("theirs", "old")]);
        fs::hard_link(scratch.path("out"), scratch.path("link")).unwrap();
        for (input, sum) in [(1000, "499500\n"), (4, "6\n")] {
            scratch.simpc(&format!("run sum.simp {input} -o out")).succeeds();
            assert_eq!(scratch.read("link"), sum.as_bytes());
        }
        // Only root can give a file away. For anyone else, it stays their own.
        let _ = chown(scratch.path("theirs"), Some(1234), Some(5678));
        let owner = || fs::metadata(scratch.path("theirs")).map(|file| (file.uid(), file.gid())).unwrap();
        let before = owner();
        scratch.simpc("run sum.simp 4 -o theirs").succeeds();
        assert_eq!((owner(), &scratch.read("theirs")[..]), (before, &b"6\n"[..]));
        assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 4);
    }

    #[test]
    fn a_descriptor_is_written_through() {
        let scratch = Scratch::with(&[("sum.simp", SUM)]);
        symlink("/dev/fd/3", scratch.path("link")).unwrap();
        for (script, printed) in [
            ("echo a >log; run /dev/fd/3 3>>log; cat log", "a\n6\n"),
            ("{ echo a >&3; run link; run /proc/self/fd/3; echo b >&3; } 3>log; cat log", "a\n6\n6\nb\n"),
            ("echo a >log; exec 3>>log; run /proc/$$/fd/3; cat log", "a\n6\n"),
            ("exec 3>log 4<log; rm log; run /dev/fd/3; cat <&4; ls", "6\nlink\nsum.simp\n"),
            ("echo a >log; run /dev/fd/3 3<log; echo $?; cat log", "2\na\n"),
            ("run /dev/fd/9; echo $?; run /dev/fd/3 3>>sum.simp; echo $?", "2\n2\n"),
        ] {
            let script = format!("run() {{ \"$0\" run sum.simp 4 -o \"$1\"; }}; {script}");
            let mut shell = Command::new("sh");
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_simpc")]).current_dir(scratch.path(""));
            assert_eq!(String::from_utf8_lossy(&shell.output().unwrap().stdout), printed, "{script}");
        }
    }

    #[test]
    fn no_name_can_command_the_terminal() {
        let name = "a\x1b[2J\u{9b}.simp";
        let scratch = Scratch::with(&[(name, "return 1 / input;"), ("b.simp", "return 1;")]);
        scratch.simpc(&format!("build {name} -o a.simpb")).succeeds();
        for line in ["run a.simpb 0", &format!("equiv {name} b.simp"), &format!("run absent{name}")] {
            let finished = scratch.simpc(line).finish();
            let shown = finished.stdout + &finished.stderr;
            assert!(shown.contains("a\u{FFFD}[2J\u{FFFD}.simp") && !shown.contains('\x1b'), "{shown:?}");
        }
    }
}
