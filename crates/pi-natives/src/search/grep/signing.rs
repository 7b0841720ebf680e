//! Signs the text of a file while it is searched, so that it is read only once.

use super::file::TextObserver;
use crate::content::signature::Signer;

pub(super) struct Signing {
    signer: Signer,
    is_whole: bool,
}

impl Signing {
    pub fn new() -> Self {
        Self { signer: Signer::new(), is_whole: false }
    }

    /// The signature of the last file, if all of its text was seen.
    pub fn take(&mut self) -> Option<&[u8]> {
        std::mem::take(&mut self.is_whole).then(|| self.signer.finish())
    }
}

impl TextObserver for Signing {
    fn restart(&mut self) {
        self.signer.restart();
    }

    fn feed(&mut self, decoded: &[u8]) {
        self.signer.feed(decoded);
    }

    fn finish(&mut self) {
        self.is_whole = true;
    }
}
