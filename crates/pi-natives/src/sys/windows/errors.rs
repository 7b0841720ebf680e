//! Windows' errors, as Node reports them.

use std::io::{self, ErrorKind};

use windows_sys::Win32::Foundation as codes;

/// Node's code for an error that has no `ErrorKind` of its own.
pub(crate) fn error_code(error: &io::Error) -> &'static str {
    match windows_code(error) {
        codes::ERROR_SHARING_VIOLATION | codes::ERROR_LOCK_VIOLATION | codes::ERROR_PIPE_BUSY => "EBUSY",
        codes::ERROR_CANT_RESOLVE_FILENAME => "ELOOP",
        codes::ERROR_TOO_MANY_OPEN_FILES => "EMFILE",
        codes::ERROR_CANT_ACCESS_FILE => "EACCES",
        _ => "EIO",
    }
}

fn windows_code(error: &io::Error) -> u32 {
    error.raw_os_error().unwrap_or(0) as u32
}

/// A name that no file can have, such as `a?b`, is one that is not there.
pub(super) fn as_node_reports(error: io::Error) -> io::Error {
    match windows_code(&error) {
        codes::ERROR_INVALID_NAME | codes::ERROR_BAD_PATHNAME => ErrorKind::NotFound.into(),
        _ => error,
    }
}
