//! Pipes, terminals and full disks.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read},
    os::unix::{ffi::OsStrExt, process::ExitStatusExt},
    process::{Child, Command},
    sync::mpsc,
    thread,
    time::Duration,
};

use rustix::pty;

use crate::support::{ENGINES, SUM, Scratch, simpc_line};

const PRINTS_FOR_EVER: &str = "while true { print(1); }";

/// A pipe whose reader has gone.
fn closed_pipe() -> io::PipeWriter {
    io::pipe().unwrap().1
}

/// A terminal: what shows on its screen, and the end that a program writes to.
fn terminal() -> (BufReader<File>, File) {
    let screen = pty::openpt(pty::OpenptFlags::RDWR | pty::OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
    let name = pty::ptsname(&screen, Vec::new()).unwrap();
    let device = File::options().write(true).open(std::ffi::OsStr::from_bytes(name.as_bytes())).unwrap();
    (BufReader::new(screen.into()), device)
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let runs = ENGINES.map(|engine| format!("run - --engine {engine}"));
    for line in
        runs.iter().map(String::as_str).chain(["trace -", "--emit pa -", "--help", "man", "completions bash"])
    {
        let closed = simpc_line(line).stdin(PRINTS_FOR_EVER).with(|command| command.stdout(closed_pipe()));
        closed.succeeds().says_nothing();
    }
}

#[test]
fn a_closed_standard_error_changes_no_exit_code() {
    for (line, text, code) in [
        ("run - --print-passes --time-passes --stats", SUM, 0),
        ("run -", "return x;", 1),
        ("run - --no-such-option", "", 2),
        ("run -", "return 1 / 0;", 3),
    ] {
        simpc_line(line).stdin(text).with(|command| command.stderr(closed_pipe())).exits(code);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_exits_2() {
    for engine in ENGINES {
        for text in [PRINTS_FOR_EVER, "return 1;", "print(1); return 1 / 0;"] {
            let full = File::create("/dev/full").unwrap();
            let run = simpc_line(&format!("run - --engine {engine}"))
                .stdin(text)
                .with(|command| command.stdout(full));
            run.exits(2).says("cannot write the output: no space left");
        }
    }
}

#[test]
fn output_comes_before_the_message_of_a_trap_or_limit() {
    let scratch = Scratch::with(&[]);
    for engine in ENGINES {
        for (ending, code) in [("return 1 / 0;", 3), ("return len(int[1000000000000]);", 4)] {
            let both = File::create(scratch.path("both")).unwrap();
            let run = simpc_line(&format!("run - --engine {engine}"))
                .stdin(format!("print(1); print(2); {ending}"));
            run.with(|command| command.stdout(both.try_clone().unwrap()).stderr(both)).exits(code);
            assert!(scratch.read("both").starts_with(b"1\n2\nerror: "));
        }
    }
}

#[test]
fn a_terminal_sees_each_line_when_it_is_printed() {
    let scratch = Scratch::with(&[("a.simp", "print(1, 2); while true { }")]);
    for engine in ENGINES {
        let (screen, device) = terminal();
        let mut child =
            scratch.simpc(&format!("run a.simp --engine {engine}")).command.stdout(device).spawn().unwrap();
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || sender.send(screen.lines().next()));
        // The program never ends, so a line that waits in a buffer never comes.
        let line = receiver.recv_timeout(Duration::from_secs(120));
        child.kill().and_then(|()| child.wait()).unwrap();
        assert_eq!(line.unwrap().unwrap().unwrap(), "1 2");
    }
}

fn send(signal: i32, child: &Child) {
    let script = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

#[test]
fn a_signal_loses_no_line_and_cuts_none() {
    let scratch = Scratch::with(&[(
        "a.simp",
        "i = 1000000; while i < 1008193 { print(i); i = i + 1; } while true { }",
    )]);
    let expected: String = (1_000_000..1_008_193).map(|number| format!("{number}\n")).collect();
    for (engine, signal) in [("auto", 2), ("vm", 15), ("step", 1), ("ast", 2)] {
        // A shell that runs the tests in the background ignores Ctrl-C, and then so does simpc.
        let probe = Command::new("sh").args(["-c", &format!("kill -{signal} $$")]).status().unwrap();
        let signal = probe.signal().unwrap_or(15);
        // Eight bytes a line fill the buffer exactly, and the last line pushes the others out.
        let mut child = scratch.simpc(&format!("run a.simp --engine {engine}")).command.spawn().unwrap();
        let (mut pipe, mut printed) = (child.stdout.take().unwrap(), vec![0; expected.len() - 8]);
        pipe.read_exact(&mut printed).unwrap();
        wait_until_it_spins(&child);
        send(signal, &child);
        pipe.read_to_end(&mut printed).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert!(printed == expected.as_bytes(), "{engine}: {} bytes", printed.len());
    }
}

/// Waits until `child` has had some more of the processor. Without `/proc`, it waits a second.
fn wait_until_it_spins(child: &Child) {
    let ticks = || {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).ok()?;
        status.split(' ').nth(13)?.parse::<u64>().ok()
    };
    let Some(before) = ticks() else { return thread::sleep(Duration::from_secs(1)) };
    while ticks().unwrap() < before + 2 {
        thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn a_signal_ends_a_run_whose_pipe_is_full() {
    let scratch = Scratch::with(&[("a.simp", "while true { print(123456); }")]);
    for is_read in [true, false] {
        let mut child = scratch.simpc("run a.simp").command.spawn().unwrap();
        let (mut pipe, mut printed) = (child.stdout.take().unwrap(), vec![0]);
        pipe.read_exact(&mut printed).unwrap();
        send(15, &child);
        if is_read {
            pipe.read_to_end(&mut printed).unwrap();
            assert!(printed.chunks(7).all(|line| line == b"123456\n"));
        }
        assert_eq!(child.wait().unwrap().signal(), Some(15));
    }
}

#[test]
fn a_terminal_gets_colour_unless_told_otherwise() {
    for (options, no_color, is_coloured) in
        [("", "", true), ("", "1", false), ("--color never", "", false), ("--color always", "1", true)]
    {
        let (screen, device) = terminal();
        let check = simpc_line(&format!("check - {options}")).stdin("return x;");
        let stderr = device.try_clone().unwrap();
        check.with(|command| command.stderr(stderr).env("NO_COLOR", no_color).env("TERM", "xterm")).exits(1);
        let line = screen.lines().next().unwrap().unwrap();
        assert_eq!(line.contains('\x1b'), is_coloured, "{options:?}, NO_COLOR={no_color:?}");
    }
}

#[test]
fn bytecode_is_not_written_to_a_terminal() {
    let (_screen, device) = terminal();
    simpc_line("build - -o -").stdin(SUM).with(|command| command.stdout(device)).exits(2).says("not text");
}

#[test]
fn grade_shows_its_progress_on_a_terminal() {
    let (mut screen, device) = terminal();
    let graded = Scratch::with(&[("a.simp", "return 1;")]);
    graded
        .simpc("grade a.simp a.simp a.simp")
        .with(|command| command.stderr(device.try_clone().unwrap()))
        .succeeds();
    let mut shown = Vec::new();
    for _ in 0..3 {
        screen.read_until(b'\r', &mut shown).unwrap();
    }
    assert!(String::from_utf8_lossy(&shown).contains("###] 2/2"), "{shown:?}");
}
