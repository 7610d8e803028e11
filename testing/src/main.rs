//! Writes generated programs, and runs long campaigns of the differential check.

use std::{
    fs,
    io::{self, Write},
    ops::Range,
    panic,
    path::PathBuf,
    process::ExitCode,
    sync::Mutex,
};

use clap::Parser;
use simp_compiler::pipeline::Language;
use simp_testing::{Case, Choices, Group, Mutants, Shape, Shares, Tally, write_corpus};

/// Generates programs that test simpc.
#[derive(Parser)]
enum Command {
    /// Checks random programs on every engine, and prints each that fails, shrunk.
    Campaign(Campaign),
    /// Proves simpc's translations of programs and each step of `-O2`, and prints the shares that were proved.
    Proofs {
        /// How many random programs to take.
        programs: u64,
        /// The first seed.
        #[arg(long, default_value_t = 0)]
        first: u64,
        /// SIMP programs to take as well.
        files: Vec<PathBuf>,
    },
    /// Checks that the prover proves no mutant that behaves differently.
    Mutants {
        /// How many mutants that behave differently to check.
        count: u64,
        /// The first seed.
        #[arg(long, default_value_t = 0)]
        first: u64,
    },
    /// Prints the random program that a campaign checks for a seed.
    Program {
        /// Any number.
        seed: u64,
    },
    /// Writes first inputs for the fuzz targets, a directory for each.
    Corpus {
        /// Where the directories go.
        directory: PathBuf,
    },
    /// Prints a very large program.
    Shape {
        /// The way in which it is large.
        shape: Shape,
        /// About how many statements it has.
        statements: usize,
    },
    /// Prints a random group of statements, repeated, as the scaling benchmark's search does.
    Group {
        /// Any number.
        seed: u64,
        /// How many times the group is repeated.
        repeats: usize,
    },
}

#[derive(clap::Args)]
struct Campaign {
    /// How many programs to check.
    #[arg(default_value_t = 10_000)]
    programs: u64,
    /// The first seed. Campaigns on ranges that do not overlap can run side by side.
    #[arg(long, default_value_t = 0)]
    first: u64,
    /// Compiles each program in just one of its two ways, in turn, to check more programs in the same time.
    #[arg(long)]
    compile_once: bool,
    /// Also proves each step of `-O2`, on one program in this many. A step that an input refutes is a fault.
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u64).range(1..))]
    prove: u64,
    /// Stops after this many faults.
    #[arg(long, default_value_t = 1)]
    faults: u64,
    /// Names the seed on standard error once in this many. 1 finds the seed of a crash or a hang.
    #[arg(long, default_value_t = 10_000, value_parser = clap::value_parser!(u64).range(1..))]
    progress: u64,
}

fn main() -> io::Result<ExitCode> {
    let text = match Command::parse() {
        Command::Campaign(campaign) => return Ok(campaign.run()),
        Command::Corpus { directory } => return write_corpus(&directory).map(|()| ExitCode::SUCCESS),
        Command::Proofs { programs, first, files } => proofs(first..first + programs, &files)?,
        Command::Mutants { count, first } => mutants(count, first)?,
        Command::Program { seed } => Case::of_seed(seed).text,
        Command::Shape { shape, statements } => shape.program(statements),
        Command::Group { seed, repeats } => Group::random(&mut Choices::from_seed(seed)).program(repeats),
    };
    io::stdout().write_all(text.as_bytes()).map(|()| ExitCode::SUCCESS)
}

fn proofs(seeds: Range<u64>, files: &[PathBuf]) -> io::Result<String> {
    let mut shares = Shares::default();
    let mut prove = |name: String, text: &str, language| {
        let proved =
            shares.prove_translations(text, language).and_then(|()| shares.prove_passes(text, language));
        proved.map_err(|fault| io::Error::other(format!("{name}: {fault}")))
    };
    for seed in seeds {
        let case = Case::of_seed(seed);
        prove(format!("seed {seed}"), &case.text, case.language)?;
    }
    for file in files {
        prove(file.display().to_string(), &fs::read_to_string(file)?, Language::Simp)?;
    }
    Ok(shares.to_string())
}

fn mutants(count: u64, first: u64) -> io::Result<String> {
    let (mut mutants, mut seed) = (Mutants::default(), first);
    while mutants.different < count {
        let case = Case::of_seed(seed);
        if let Err(fault) = mutants.check(&case.text, case.language, 60, &mut Choices::from_seed(seed)) {
            eprintln!("seed {seed}:\n{}\n{fault}", case.text);
            return Err(io::Error::other("the prover is unsound"));
        }
        seed += 1;
    }
    Ok(format!("{mutants}; seeds {first} to {}\n", seed - 1))
}

impl Campaign {
    fn run(&self) -> ExitCode {
        // Shrinking meets the same panic hundreds of times. Once is enough to show.
        let (show, last_place) = (panic::take_hook(), Mutex::new(None));
        panic::set_hook(Box::new(move |panic| {
            let place = panic.location().map(ToString::to_string);
            if last_place.lock().is_ok_and(|mut last| last.replace(place.clone()) != Some(place)) {
                show(panic);
            }
        }));
        let (mut tally, mut shares, mut faults) = (Tally::default(), Shares::default(), 0);
        for seed in self.first..self.first.saturating_add(self.programs) {
            if seed % self.progress == 0 {
                eprintln!("seed {seed}");
            }
            let mut case = Case::of_seed(seed);
            if self.compile_once {
                case.options.remove(seed as usize % 2);
            }
            if let Err(fault) = tally.check(&case) {
                let (case, fault) = case.shrunk(fault);
                println!("seed {seed} fails {fault}\nshrunk, the {} is:\n{}\n", case.language, case.text);
                faults += 1;
            } else if (seed / 10) % self.prove == 0
                && let Err(fault) = shares.prove_passes(&case.text, case.language)
            {
                println!("seed {seed} fails: {fault}\n");
                faults += 1;
            }
            if faults >= self.faults {
                break;
            }
        }
        print!("{tally}\n{shares}");
        if faults == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}
