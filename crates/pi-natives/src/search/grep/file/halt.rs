use crate::content::text::ReadError;
use crate::search::grep::pattern::GaveUp;
use crate::util::error::Error;
use crate::util::skipped::SkipReason;

/// Why the search of a file ended early.
#[derive(Debug)]
pub(super) enum Halt {
    Skip(SkipReason),
    Fail(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fail(error)
    }
}

impl From<ReadError> for Halt {
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::Io(_) => Self::Skip(SkipReason::Unreadable),
            ReadError::Binary => Self::Skip(SkipReason::Binary),
            ReadError::Cancelled => Self::Fail(Error::Cancelled),
        }
    }
}

impl From<GaveUp> for Halt {
    fn from(_: GaveUp) -> Self {
        Self::Skip(SkipReason::TooComplex)
    }
}
