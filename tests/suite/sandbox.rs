//! simpc on a system that refuses to give it more than a little memory.

use std::{
    fs,
    io::{Read, Write},
    process::{Command, Stdio},
};

use simp_compiler::bytecode::seal;

use crate::{
    native::HAS_NATIVE_CODE,
    support::{ENGINES, Simpc, simpc_line},
};

/// `simpc` with the words of `line` as its arguments, and with `megabytes` of memory that it can write.
fn confined(megabytes: usize, line: &str) -> Simpc {
    under_ulimit('d', megabytes, line)
}

/// The same, with any `option` of `ulimit` that counts kilobytes.
fn under_ulimit(option: char, megabytes: usize, line: &str) -> Simpc {
    let mut shell = Command::new("sh");
    let script = format!("ulimit -{option} {} && exec \"$0\" {line}", megabytes << 10);
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_simpc")]);
    shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    simpc_line("").with(|command| {
        *command = shell;
        command
    })
}

#[test]
fn memory_that_the_system_refuses_is_a_limit() {
    for text in [
        "print(7); while true { a = int[1]; a[0] = 1; }",
        "print(7); while true { a = int[1000]; a[0] = 1; }",
        "print(7); return len(int[100000000]);",
        "func f(n: int) int { return f(n + 1) / 3; } print(7); return f(0);",
    ] {
        for engine in ENGINES.into_iter().chain(["auto"]) {
            let line = format!("run - -O0 --max-depth 1G --engine {engine}");
            let run = confined(12, &line).stdin(text).exits(4);
            run.prints("7\n").says("the system refused").says("<stdin>:1:");
        }
    }
}

#[test]
fn every_engine_works_in_the_least_memory_that_the_interpreter_needs() {
    let hot = "func work(n: int) int { if n < 2 { return n; } return work(n - 1) + work(n - 2); }
        func down(n: int) int { if n == 0 { return 0; } return down(n - 1) / 2 + n; }
        print(1); print(work(22), 2);";
    for (ending, last_line) in [
        ("return down(900000);", "1799998"),
        ("return len(int[12000000]);", "12000000"),
        ("i = 0; while i < 9000 { a = int[1000]; a[0] = i; i = i + 1; } return i;", "9000"),
    ] {
        for option in ['d', 'v'] {
            let run = |megabytes, engine| {
                under_ulimit(option, megabytes, &format!("run - -O0 --engine {engine}"))
                    .stdin([hot, ending].concat())
            };
            let sizes: Vec<_> = (64..512).step_by(4).collect();
            let least =
                sizes[sizes.partition_point(|&size| run(size, "vm").finish().stdout.lines().count() < 3)];
            for engine in ["auto"].into_iter().chain(HAS_NATIVE_CODE.then_some("native")) {
                run(least + 1, engine).succeeds().prints(&format!("1\n17711 2\n{last_line}\n"));
            }
        }
    }
}

#[test]
fn a_table_of_freed_arrays_takes_only_its_own_memory() {
    let text = "a = [int][input]; i = 0; while i < input { r = int[0]; a[i] = r; free r; i = i + 1; } return len(a);";
    confined(12, "run - 400000 --engine vm").stdin(text).succeeds().prints("400000\n");
}

/// Cranelift's memory grows with the values that are alive times the blocks or exits that they pass.
#[test]
fn code_that_is_too_dear_to_compile_is_interpreted() {
    let each = |line: &str| (1..=300).map(|n| line.replace('#', &n.to_string())).collect::<String>();
    let (declared, total) = (each("v# = input + #; "), each(" + v#"));
    let divisions = format!("i = 0; while i < 3000 {{ {} i = i + 1; }}", each("s = s + i / v#; "));
    let loops = each("i = 0; while i < input { a[i] = a[i] + v#; i = i + 1; } ");
    for body in [divisions, loops] {
        let text = format!("s = 0; a = int[input]; {declared} {body} return s + a[0]{total};");
        let expected = simpc_line("run - 9 --engine vm").stdin(&*text).succeeds().stdout;
        for engine in ["auto"].into_iter().chain(HAS_NATIVE_CODE.then_some("native")) {
            confined(48, &format!("run - 9 --engine {engine}")).stdin(&*text).succeeds().prints(&expected);
        }
    }
}

#[test]
fn nesting_takes_only_the_stack_that_it_needs() {
    for levels in [33, 1000] {
        let text = format!("return {}7{};", "(".repeat(levels), ")".repeat(levels));
        confined(16, "run -").stdin(text).succeeds().prints("7\n");
    }
}

#[test]
fn a_bad_bytecode_file_is_refused_before_it_is_decoded() {
    // A list of 2^19 times `item`.
    let many = |item: &[u8]| [&[0x80, 0x80, 0x20], &*item.repeat(1 << 19)].concat();
    let (no_source, give_back, origin) = ([0; 3], [12, 0], [0; 3]);
    // No inlined calls, and one function: it has no name, one parameter, no result and one register.
    let one_function = [&no_source[..], &[0, 1], &[0, 1, 0, 1, 0]].concat();
    let last_is_wrong = [&many(&origin)[..3 << 19], &[0, 9, 0]].concat();
    for (body, complaint) in [
        ([&one_function[..], &many(&give_back)].concat(), "malformed"),
        ([&one_function[..], &many(&give_back), &last_is_wrong].concat(), "not within the source"),
        ([&one_function[..], &[1, 11], &many(&[1, 0, 0]), &[1], &origin].concat(), "runs off the end"),
        ([&no_source[..], &many(&[0; 4]), &[0]].concat(), "no main program"),
        ([&no_source[..], &[0], &many(&[0; 6])].concat(), "must take one number"),
    ] {
        let megabytes = 4 + (6 * body.len()).div_ceil(1 << 20);
        confined(megabytes, "run -").stdin(seal(&body)).exits(1).says(complaint);
    }
}

/// Small arrays are freed between others that live, and then a large one is filled.
#[test]
fn the_pages_of_freed_arrays_go_back_to_the_system() {
    let text = "func filled(n: int) [int] { a = int[n]; while n > 0 { n = n - 500; a[n] = -1; } return a; }
        a = [int][5000]; i = 0; while i < 5000 { a[i] = filled(1500); i = i + 1; }
        while i > 0 { i = i - 1; if i % 100 != 99 { free a[i]; } }
        large = filled(7500000); while true { print(large[0]); }";
    for engine in ENGINES {
        let mut simpc = simpc_line(&format!("run - --max-memory 64M --engine {engine}"));
        let mut child = simpc.command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        child.kill().and_then(|()| child.wait()).unwrap();
        let resident = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
        let kilobytes: usize = resident.trim_end_matches("kB").trim().parse().unwrap();
        assert!(kilobytes < 96 << 10, "{engine}: {kilobytes} kB");
    }
}
