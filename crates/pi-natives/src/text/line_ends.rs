use memchr::{memchr, memchr_iter};

use super::head;

/// What ends a line in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum LineEnds {
    /// LF and CRLF. A lone CR is part of its line, as in a log with a progress bar.
    #[default]
    Lf,
    /// A lone CR too.
    Cr,
}

impl LineEnds {
    /// Judges a file by its first piece.
    pub fn of(start: &str) -> Self {
        let (bytes, head) = (start.as_bytes(), head(start.as_bytes()));
        if memchr(b'\r', head).is_none() {
            return Self::Lf;
        }
        let lone_crs = memchr_iter(b'\r', head).filter(|at| bytes.get(at + 1) != Some(&b'\n')).count();
        if lone_crs > memchr_iter(b'\n', head).count() { Self::Cr } else { Self::Lf }
    }
}
