//! First inputs for the fuzz targets, so that they start from valid programs and not from noise.

use std::{fs, io, path::Path};

use simp_compiler::{
    Diagnostics, Source, Span,
    bytecode::{self, Module},
    opt::Level,
    pipeline::{Language, Options, Pipeline, Stage},
};

use crate::{Choices, program_files, programs_directory, random_flow_graph, simp_program};

/// Longer inputs slow a fuzzer down more than they teach it.
const MOST_BYTES: usize = 4096;

/// Writes a directory of inputs for each fuzz target into `directory`.
pub fn write_corpus(directory: &Path) -> io::Result<()> {
    let mut count = 0;
    let mut write = |target: &str, bytes: &[u8]| {
        count += 1;
        fs::create_dir_all(directory.join(target))?;
        if bytes.len() > MOST_BYTES {
            Ok(())
        } else {
            fs::write(directory.join(target).join(format!("seed-{count}")), bytes)
        }
    };
    let mut texts = Vec::new();
    for path in program_files(&programs_directory())? {
        texts.push(fs::read_to_string(path)?);
    }
    for seed in 0..100 {
        let mut choices = Choices::from_seed(seed);
        texts.extend([simp_program(&mut choices), random_flow_graph(&mut choices)]);
        let bytes = (0..20 * seed).map(|_| choices.below(256) as u8).collect::<Vec<_>>();
        ["differential", "tiers"].into_iter().try_for_each(|target| write(target, &bytes))?;
    }
    for text in texts {
        let (language, target) =
            if text.contains(" <- ") { (Language::Pa, "pa_parser") } else { (Language::Simp, "simp_parser") };
        write(target, text.as_bytes())?;
        let (source, options) = (Source::new("", text), Options::at(Level::O2));
        let mut diagnostics = Diagnostics::default();
        let mut pipeline = Pipeline::new(&source, language, &options, &mut diagnostics);
        if let (Ok(ssa), Ok(module)) = (pipeline.listing(Stage::Ssa), pipeline.bytecode()) {
            write("pa_parser", ssa.to_string().as_bytes())?;
            write("bytecode", &body_without_source(Module::clone(&module)))?;
        }
    }
    Ok(())
}

/// Without its source most of a file is code, which is where mutations should fall.
fn body_without_source(mut module: Module) -> Vec<u8> {
    module.source = Source::new("", "é\nx");
    let origins = module.functions.values_mut().flat_map(|function| function.origins.values_mut());
    for origin in origins.chain(module.inlined_calls.iter_mut().map(|inlined| &mut inlined.call)) {
        origin.span = Span::default();
    }
    let file = bytecode::encode(&module.verify().expect("only spans were changed"));
    file[bytecode::seal(&[]).len()..].into()
}
