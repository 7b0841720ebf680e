use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Every way in which a call can fail.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The root of a search, or a file that was asked for by name, cannot be used.
    #[error("{code}: {problem}: {}", path.display())]
    Io { code: &'static str, problem: String, path: PathBuf },
    /// An option has a value that means nothing. `problem` continues a sentence that starts with its name.
    #[error("{option} {problem}")]
    InvalidOption { option: &'static str, problem: String },
    /// A glob cannot be used. `problem` also says what to write instead.
    #[error("Cannot use the pattern `{pattern}`: {problem}")]
    InvalidPattern { pattern: String, problem: String },
    /// The same for a regex. Programs written for `@oh-my-pi/pi-natives` recognise the message by its first words.
    #[error("Regex error in the pattern `{pattern}`: {problem}")]
    InvalidRegex { pattern: String, problem: String },
    /// The message names the limit.
    #[error("{0}")]
    LimitExceeded(String),
    #[error("{} is a binary file", path.display())]
    BinaryFile { path: PathBuf },
    #[error("The call was cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn io(path: &Path, error: &io::Error) -> Self {
        let (code, problem) = match error.kind() {
            ErrorKind::NotFound => ("ENOENT", "no such file or directory".to_owned()),
            ErrorKind::NotADirectory => ("ENOTDIR", "not a directory".to_owned()),
            ErrorKind::IsADirectory => ("EISDIR", "a directory, not a file".to_owned()),
            ErrorKind::PermissionDenied => ("EACCES", "permission denied".to_owned()),
            ErrorKind::InvalidFilename => ("ENAMETOOLONG", "the name is too long".to_owned()),
            ErrorKind::InvalidInput => ("EINVAL", error.to_string()),
            _ => (crate::sys::error_code(error), error.to_string()),
        };
        Self::Io { code, problem, path: path.to_owned() }
    }

    /// The `code` of the JavaScript error.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Io { code, .. } => code,
            Self::InvalidOption { .. } => "ERR_INVALID_ARG_VALUE",
            Self::InvalidPattern { .. } | Self::InvalidRegex { .. } => "ERR_INVALID_PATTERN",
            Self::LimitExceeded(_) => "ERR_LIMIT_EXCEEDED",
            Self::BinaryFile { .. } => "ERR_BINARY_FILE",
            Self::Cancelled => "ABORT_ERR",
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Io { path, .. } | Self::BinaryFile { path } => Some(path),
            _ => None,
        }
    }
}
