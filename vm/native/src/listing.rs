//! The plans of loops, and Cranelift's input and output, as text, marked with the lines of the source.

use std::fmt::{self, Write};

use cranelift_codegen::{
    entity::SecondaryMap,
    ir::{self, Block, Inst, Value},
    write::{FuncWriter, PlainWriter, decorate_function},
};
use simp_compiler::{
    Source,
    bytecode::{Address, Function, Verified},
    printable,
};
use simp_runtime::NoNativeCode;

use crate::{
    analysis::{Blocks, Circumstances, LoopPlan, Reason, Unit, line},
    backend::MachineCode,
    compiler::{Compiler, Outlines},
    kernels::{InstructionSet, Kernel},
};

/// The most characters of a line of the source that a mark quotes.
const LONGEST_QUOTE: usize = 100;

/// Each function in Cranelift's IR, as `--engine native` hands it over.
pub fn clif(module: &Verified) -> Result<String, NoNativeCode> {
    each_function(module, |text, _, mut marks, function| {
        _ = decorate_function(&mut marks, text, &function);
        Ok(())
    })
}

/// Each function's machine code for this processor, and after it the kernels of its vector loops.
pub fn assembly(module: &Verified) -> Result<String, NoNativeCode> {
    let mut shown = 0;
    each_function(module, |text, compiler, mut marks, function| {
        let code = compiler.backend()?.compile(function)?;
        let mut origins = code.origins.iter().peekable();
        for (offset, instruction) in disassemble(&code) {
            while let Some(&(_, address)) = origins.next_if(|&&(start, _)| start <= offset) {
                _ = marks.mark(text, address);
            }
            _ = writeln!(text, "{offset:>6x}  {instruction}");
        }
        for (number, kernels) in compiler.vectors.kernels().enumerate().skip(shown) {
            for (kernel, (code, _)) in kernels.iter().filter_map(|kernel| Some((kernel, kernel.write()?))) {
                _ = writeln!(text, "\n; vector loop {number}, {}", describe(kernel));
                disassemble(&code).iter().for_each(|(offset, it)| _ = writeln!(text, "{offset:>6x}  {it}"));
            }
            shown += 1;
        }
        Ok(())
    })
}

/// The plan of each loop, as `--engine native` follows it.
pub fn loop_plans(module: &Verified) -> Result<String, NoNativeCode> {
    let (outlines, mut text) = (Outlines::new(module), String::new());
    for (index, function) in &module.functions {
        let (outline, calls_may_free) = (outlines.of(index), outlines.calls_may_free());
        let given = Circumstances {
            unit: outline.blocks(None),
            calls_may_free,
            counts: false,
            may_guard: true,
            is_settled: &|_| false,
        };
        _ = writeln!(text, "{}{}", if text.is_empty() { "" } else { "\n" }, function.heading());
        for only in outline.flow.loops() {
            let Blocks { first, last } = outline.blocks(Some(only));
            let (start, end) = (outline.flow.first(first), outline.flow.last(last));
            let source_line = module.source.line(function.origins[end].span.start);
            _ = writeln!(text, "\nloop {start} to {end}, line {source_line}");
            _ = match outline.simple_loop_at(first) {
                Some(simple) => show_plan(&mut text, &LoopPlan::of(outline, simple, given)),
                None if outline.flow.is_innermost(only) => line(&mut text, "no plan", Reason::Tangled),
                None => line(&mut text, "no plan", Reason::HasInnerLoop),
            };
        }
    }
    Ok(text)
}

/// Only the lines on `vectors` depend on the processor.
fn show_plan(text: &mut String, plan: &LoopPlan) -> fmt::Result {
    write!(text, "{plan}")?;
    let Ok(vectors) = &plan.vectors else { return Ok(()) };
    let (kernels, set) =
        (Kernel::all(vectors, InstructionSet::widest(), false), InstructionSet::widest().name());
    if kernels.is_empty() {
        return line(text, "vectors", format_args!("possible, but not likely to be quicker with {set}"));
    }
    kernels.iter().try_for_each(|kernel| {
        line(
            text,
            "vectors",
            format_args!("{set}, from {} rounds on: {}", kernel.least_rounds, describe(kernel)),
        )
    })
}

fn describe(kernel: &Kernel) -> String {
    let assumption = kernel.assumption().map(|assumption| format!(" while {assumption}"));
    format!("{} rounds in a vector{}", kernel.rounds(), assumption.unwrap_or_default())
}

fn each_function(
    module: &Verified,
    mut show: impl FnMut(&mut String, &mut Compiler, Marks<'_>, ir::Function) -> Result<(), NoNativeCode>,
) -> Result<String, NoNativeCode> {
    let (outlines, mut compiler) = (Outlines::new(module), Compiler::new(module.main(), false));
    let mut text = String::new();
    for (index, function) in &module.functions {
        let mut translated = compiler
            .translate(&outlines, Unit { function: index, only: None }, 0, false, &|_| true)?
            .function;
        translated.name = ir::UserFuncName::user(0, index.as_u32());
        translated.dfg.resolve_all_aliases();
        _ = writeln!(text, "{}; {}", if text.is_empty() { "" } else { "\n" }, function.heading());
        show(&mut text, &mut compiler, Marks { source: &module.source, function, line: 0 }, translated)?;
    }
    Ok(text)
}

/// Quotes a line of the source wherever the code moves on to another.
struct Marks<'a> {
    source: &'a Source,
    function: &'a Function,
    line: usize,
}

impl Marks<'_> {
    fn mark(&mut self, text: &mut dyn Write, address: Address) -> fmt::Result {
        let line = self.source.line(self.function.origins[address].span.start);
        if std::mem::replace(&mut self.line, line) == line {
            return Ok(());
        }
        let quote: String =
            self.source.text()[self.source.line_range(line)].trim().chars().take(LONGEST_QUOTE).collect();
        writeln!(text, "    ; line {line}: {}", printable(&quote))
    }
}

impl FuncWriter for Marks<'_> {
    fn write_block_header(
        &mut self,
        text: &mut dyn Write,
        function: &ir::Function,
        block: Block,
        _: usize,
    ) -> fmt::Result {
        PlainWriter.write_block_header(text, function, block, 4)
    }

    fn write_instruction(
        &mut self,
        text: &mut dyn Write,
        function: &ir::Function,
        _: &SecondaryMap<Value, Vec<Value>>,
        instruction: Inst,
        _: usize,
    ) -> fmt::Result {
        let location = function.srcloc(instruction);
        if !location.is_default() {
            self.mark(text, Address::from_u32(location.bits()))?;
        }
        writeln!(text, "    {}", function.dfg.display_inst(instruction))
    }
}

/// Each instruction with its offset, in Intel's notation.
#[cfg(target_arch = "x86_64")]
fn disassemble(code: &MachineCode) -> Vec<(usize, String)> {
    use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter};
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_space_after_operand_separator(true);
    options.set_first_operand_char_index(8);
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    options.set_uppercase_hex(false);
    options.set_branch_leading_zeros(false);
    options.set_show_branch_size(false);
    options.set_signed_immediate_operands(true);
    // After the last instruction come zeros, and then the large constants.
    let instructions = Decoder::new(64, &code.bytes, DecoderOptions::NONE);
    let mut end = code.bytes.len();
    let lines = instructions.into_iter().map_while(|instruction| {
        if instruction.is_ip_rel_memory_operand() {
            end = end.min(instruction.ip_rel_memory_address() as usize);
        }
        let (mut line, offset) = (String::new(), instruction.ip() as usize);
        formatter.format(&instruction, &mut line);
        if let Some(symbol) = code.symbol_within(offset..offset + instruction.len()) {
            line = format!("{}{}", line.trim_end_matches('0'), symbol.name());
        }
        (offset + instruction.len() <= end && code.bytes[offset] != 0).then_some((offset, line))
    });
    lines.collect()
}

/// Each instruction with its offset. Addresses lie among the instructions, as data.
#[cfg(target_arch = "aarch64")]
fn disassemble(code: &MachineCode) -> Vec<(usize, String)> {
    use yaxpeax_arch::{Decoder, U8Reader};
    use yaxpeax_arm::armv8::a64::InstDecoder;
    let (mut offset, mut lines) = (0, Vec::new());
    while let Some(word) = code.bytes[offset..].first_chunk::<4>() {
        let (line, length) = match code.symbol_within(offset..offset + 1) {
            Some(symbol) => (format!(".quad {}", symbol.name()), 8),
            None => match InstDecoder::default().decode(&mut U8Reader::new(word)) {
                Ok(instruction) => (instruction.to_string(), 4),
                Err(_) => (format!(".word {:#x}", u32::from_le_bytes(*word)), 4),
            },
        };
        lines.push((offset, line));
        offset += length;
    }
    lines
}
