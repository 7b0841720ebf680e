use rustix::thread::{SecureComputingMode, secure_computing_mode};

/// A seccomp filter may answer an unusual call by killing the process, as systemd's do. So calls that only save time
/// are not made under one.
pub(super) fn has_seccomp_filter() -> bool {
    !matches!(secure_computing_mode(), Ok(SecureComputingMode::Disabled))
}
