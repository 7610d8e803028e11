//! The forms in which tables and graphs are written.

crate::choices! {
    /// The form in which a table or an analysis is written.
    #[derive(Default)]
    pub enum Format {
        /// An aligned table
        #[default]
        Text = "text",
        /// The same facts, for a program to read
        Json = "json",
        /// A table for a web page or a README
        Markdown = "markdown",
        /// A `tabular` for LaTeX, which needs no package
        Latex = "latex",
        /// Comma-separated values, for a spreadsheet
        Csv = "csv",
        /// A graph for Graphviz
        Dot = "dot",
        /// A picture
        Svg = "svg",
    }
}

impl Format {
    /// The format of a file whose name ends in `.ending`, in either case.
    pub fn of_ending(ending: &str) -> Option<Self> {
        let is_its = |format: &Self| format.endings().iter().any(|own| own.eq_ignore_ascii_case(ending));
        <Self as crate::Choice>::ALL.iter().map(|choice| choice.0).find(is_its)
    }

    /// The usual ending of a file in this format, without the dot.
    pub fn ending(self) -> &'static str {
        self.endings()[0]
    }

    /// Whether it draws a graph, which only some analyses are.
    pub fn is_picture(self) -> bool {
        matches!(self, Self::Dot | Self::Svg)
    }

    fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Text => &["txt"],
            Self::Json => &["json", "jsonl"],
            Self::Markdown => &["md", "markdown"],
            Self::Latex => &["tex", "latex"],
            Self::Csv => &["csv"],
            Self::Dot => &["dot", "gv"],
            Self::Svg => &["svg"],
        }
    }
}
