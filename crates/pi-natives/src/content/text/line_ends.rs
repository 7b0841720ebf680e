use memchr::{memchr, memchr_iter, memchr2_iter};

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

    pub fn count(self, text: &[u8]) -> usize {
        match self {
            Self::Lf => memchr_iter(b'\n', text).count(),
            Self::Cr => any_ends(text).count(),
        }
    }

    /// The offset after `count` lines, or the end of `text`.
    pub fn skip(self, text: &str, count: usize) -> usize {
        let Some(last) = count.checked_sub(1) else { return 0 };
        let end = match self {
            Self::Lf => memchr_iter(b'\n', text.as_bytes()).nth(last),
            Self::Cr => any_ends(text.as_bytes()).nth(last),
        };
        end.map_or(text.len(), |at| at + 1)
    }

    /// Whether the last line of `text` has its line end.
    pub fn closes(self, text: &str) -> bool {
        text.ends_with('\n') || (self == Self::Cr && text.ends_with('\r'))
    }
}

/// The offset of each LF and each lone CR.
fn any_ends(text: &[u8]) -> impl Iterator<Item = usize> {
    memchr2_iter(b'\n', b'\r', text).filter(|&at| !text[at..].starts_with(b"\r\n"))
}
