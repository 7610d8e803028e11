//! The text of PA and SSA.

use std::{
    borrow::Cow,
    fmt::{self, Display, Formatter},
};

use simp_runtime::Style;

use super::{
    FunctionId, Label, LabelName, Line, ListedPhi, Listing, Names, Operand, Operation, Program, Statement,
};

/// Shows the pieces of one function of a listing.
#[derive(Clone, Debug)]
pub struct Printer<'a> {
    listing: &'a Listing,
    names: Cow<'a, Names>,
}

impl<'a> Printer<'a> {
    /// A printer for the lines of `function`.
    pub fn new(listing: &'a Listing, function: FunctionId) -> Self {
        let names = Names::new(&listing.functions[function].variables, &listing.symbols);
        Self { listing, names: Cow::Owned(names) }
    }

    /// A printer for the function whose variables have these `names`.
    pub fn with_names(listing: &'a Listing, names: &'a Names) -> Self {
        Self { listing, names: Cow::Borrowed(names) }
    }

    /// The names that it uses.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// `4`, `2.1` or `again`.
    pub fn label(&self, label: Label) -> LabelName {
        self.listing.labels.name(label)
    }

    /// The listing that it prints.
    pub fn listing(&self) -> &'a Listing {
        self.listing
    }

    /// `x1` or `42`.
    pub fn operand(&self, operand: Operand) -> impl Display {
        fmt::from_fn(move |formatter| match operand {
            Operand::Variable(variable) => formatter.write_str(&self.names[variable]),
            Operand::Constant(constant) => write!(formatter, "{constant}"),
        })
    }

    /// `s1 <- phi(3:s0, 8:s2)`.
    pub fn phi(&self, phi: &ListedPhi) -> impl Display {
        fmt::from_fn(move |formatter| {
            write!(formatter, "{} <- phi(", &self.names[phi.destination])?;
            for (position, &(label, operand)) in phi.operands.iter().enumerate() {
                let separator = if position == 0 { "" } else { ", " };
                write!(formatter, "{separator}{}:{}", self.label(label), self.operand(operand))?;
            }
            formatter.write_str(")")
        })
    }

    /// The text of each φ of `line` and of its statement, with the label that stands in front if one does.
    pub fn rows(&self, line: &Line) -> impl Iterator<Item = (Option<Label>, impl Display)> {
        let has_statement = line.statement != Statement::Empty;
        (0..line.phis.len() + usize::from(has_statement)).map(move |index| {
            let label = line.label_at(index);
            let text = fmt::from_fn(move |formatter| {
                let origin = match line.phis.get(index) {
                    Some(phi) => self.phi(phi).fmt(formatter).map(|()| phi.origin),
                    None => self.statement(&line.statement).fmt(formatter).map(|()| line.origin),
                }?;
                formatter.write_str(if self.listing.is_faulty(origin) { "  // fault" } else { "" })
            });
            ((index == 0 || label != line.label_at(index - 1)).then_some(label), text)
        })
    }

    /// A line with its label and φs, and a newline after each.
    pub fn line(&self, line: &Line) -> impl Display {
        fmt::from_fn(move |formatter| {
            let mut margin = String::new();
            self.rows(line).try_for_each(|(label, text)| {
                margin = match label {
                    Some(label) if line.statement.edges().is_some() => {
                        return writeln!(formatter, "{}", self.label(label));
                    }
                    Some(label) => format!("{}: ", self.label(label)),
                    None => " ".repeat(margin.chars().count()),
                };
                writeln!(formatter, "{margin}{text}")
            })
        })
    }

    /// A line without its label and φs.
    pub fn statement(&self, statement: &Statement) -> impl Display {
        fmt::from_fn(move |formatter| match statement {
            Statement::Instruction { destination: Some(destination), operation } => {
                write!(formatter, "{} <- {}", &self.names[*destination], self.operation(operation))
            }
            Statement::Instruction { destination: None, operation } => {
                self.operation(operation).fmt(formatter)
            }
            Statement::IfNot { condition, target } => {
                write!(formatter, "ifn {} goto {}", self.operand(*condition), self.label(*target))
            }
            Statement::If { condition, target } => {
                write!(formatter, "if {} goto {}", self.operand(*condition), self.label(*target))
            }
            Statement::Goto(target) => write!(formatter, "goto {}", self.label(*target)),
            Statement::Return => formatter.write_str("ret"),
            Statement::Nop => formatter.write_str("nop"),
            Statement::Empty | Statement::Edges(_) => Ok(()),
        })
    }

    /// An instruction without its destination.
    pub fn operation(&self, operation: &Operation) -> impl Display {
        fmt::from_fn(move |formatter| {
            match operation {
                Operation::Copy { source } => return self.operand(*source).fmt(formatter),
                Operation::Binary { operator, left, right } => {
                    return write!(formatter, "{} {operator} {}", self.operand(*left), self.operand(*right));
                }
                Operation::Print { values, styles } => return self.print(formatter, values, styles),
                Operation::Allocate { .. } => formatter.write_str("alloc"),
                Operation::Load { .. } => formatter.write_str("ref"),
                Operation::Store { .. } => formatter.write_str("deref"),
                Operation::Length { .. } => formatter.write_str("len"),
                Operation::Free { .. } => formatter.write_str("free"),
                Operation::Call { callee, .. } => {
                    write!(formatter, "call {}", self.listing.function_name(*callee).unwrap_or_default())
                }
            }?;
            operation.operands().try_for_each(|operand| write!(formatter, " {}", self.operand(operand)))
        })
    }

    fn print(&self, formatter: &mut Formatter<'_>, values: &[Operand], styles: &[Style]) -> fmt::Result {
        formatter.write_str("print")?;
        for (position, (&value, &style)) in values.iter().zip(styles).enumerate() {
            let separator = if position == 0 { " " } else { ", " };
            let marker = if style == Style::Bool { "bool " } else { "" };
            write!(formatter, "{separator}{marker}{}", self.operand(value))?;
        }
        Ok(())
    }
}

impl Display for Listing {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        // People may write lines of the main program before a function, and labels must ascend.
        let (main, mut main_lines) =
            (Printer::new(self, self.main()), self.functions[self.main()].lines.iter().peekable());
        for (id, function) in &self.functions {
            let Some(name) = self.function_name(id) else { continue };
            while let Some(line) = main_lines.next_if(|line| line.label < function.begin) {
                main.line(line).fmt(formatter)?;
            }
            let printer = Printer::new(self, id);
            write!(formatter, "{}: begin {name}", printer.label(function.begin))?;
            for &parameter in &function.signature.parameters {
                write!(formatter, " {}", &printer.names[parameter])?;
            }
            writeln!(formatter)?;
            function.lines.iter().try_for_each(|line| printer.line(line).fmt(formatter))?;
            writeln!(formatter, "end")?;
        }
        main_lines.try_for_each(|line| main.line(line).fmt(formatter))
    }
}

impl Display for Program {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        Listing::of(self).fmt(formatter)
    }
}
