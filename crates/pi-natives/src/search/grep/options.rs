/// What a row of the result stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GrepMode {
    /// A matching line.
    #[default]
    Content,
    /// A matching file, with the number of its matching lines.
    Count,
    /// A matching file.
    FilesWithMatches,
}

/// What to search for, and what to report. Any number may be `usize::MAX`.
#[derive(Clone, Debug, Default)]
pub struct GrepOptions {
    /// A line matches if any of these does.
    pub patterns: Vec<String>,
    /// Only files that match are searched. Empty: all.
    pub globs: Vec<String>,
    /// One of ripgrep's type names, or an extension.
    pub file_type: Option<String>,
    /// The patterns are plain text.
    pub literal: bool,
    /// No word character may touch a match on either side.
    pub word: bool,
    pub ignore_case: bool,
    /// Ignore case unless a pattern has a capital letter.
    pub smart_case: bool,
    /// A match may span lines.
    pub multiline: bool,
    pub mode: GrepMode,
    /// Rows to pass over.
    pub offset: usize,
    pub max_count: Option<usize>,
    pub max_count_per_file: Option<usize>,
    pub context_before: usize,
    pub context_after: usize,
    /// The characters that a line is cut to, `...` included.
    pub max_columns: Option<usize>,
    /// Report where in its line each match is.
    pub ranges: bool,
    /// Search binary files too.
    pub binary: bool,
    /// The encoding of files that have no BOM and are not valid UTF-8. `None`: a guess for each file.
    pub encoding: Option<String>,
}
