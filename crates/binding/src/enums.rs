//! The core's enums as JavaScript sees them. The TypeScript side gets them from the generated `binding.ts`.

use napi_derive::napi;

#[napi]
#[derive(Clone, Copy)]
pub enum FileType {
    File = 1,
    Dir = 2,
    Symlink = 3,
}

impl From<FileType> for pi_natives::FileType {
    fn from(file_type: FileType) -> Self {
        match file_type {
            FileType::File => Self::File,
            FileType::Dir => Self::Dir,
            FileType::Symlink => Self::Symlink,
        }
    }
}

impl From<pi_natives::FileType> for FileType {
    fn from(file_type: pi_natives::FileType) -> Self {
        match file_type {
            pi_natives::FileType::File => Self::File,
            pi_natives::FileType::Dir => Self::Dir,
            pi_natives::FileType::Symlink => Self::Symlink,
        }
    }
}

#[napi(string_enum = "camelCase")]
pub enum GrepOutputMode {
    /// A row for each matching line.
    Content,
    /// A row for each matching file, with `matchCount`.
    Count,
    /// A row for each matching file.
    FilesWithMatches,
}

impl From<GrepOutputMode> for pi_natives::GrepMode {
    fn from(mode: GrepOutputMode) -> Self {
        match mode {
            GrepOutputMode::Content => Self::Content,
            GrepOutputMode::Count => Self::Count,
            GrepOutputMode::FilesWithMatches => Self::FilesWithMatches,
        }
    }
}

#[napi(string_enum = "camelCase")]
pub enum Freshness {
    Ttl,
    Live,
}

impl From<Freshness> for pi_natives::Freshness {
    fn from(freshness: Freshness) -> Self {
        match freshness {
            Freshness::Ttl => Self::Ttl,
            Freshness::Live => Self::Live,
        }
    }
}

impl From<pi_natives::Freshness> for Freshness {
    fn from(freshness: pi_natives::Freshness) -> Self {
        match freshness {
            pi_natives::Freshness::Ttl => Self::Ttl,
            pi_natives::Freshness::Live => Self::Live,
        }
    }
}

#[napi(string_enum = "camelCase")]
#[derive(Clone, Copy)]
pub enum SkipReason {
    Unreadable,
    Binary,
    TooLarge,
    TooComplex,
    LinkLoop,
}

impl From<pi_natives::SkipReason> for SkipReason {
    fn from(reason: pi_natives::SkipReason) -> Self {
        match reason {
            pi_natives::SkipReason::Unreadable => Self::Unreadable,
            pi_natives::SkipReason::Binary => Self::Binary,
            pi_natives::SkipReason::TooLarge => Self::TooLarge,
            pi_natives::SkipReason::TooComplex => Self::TooComplex,
            pi_natives::SkipReason::LinkLoop => Self::LinkLoop,
        }
    }
}
