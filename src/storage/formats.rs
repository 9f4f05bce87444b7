//! Where each stored file lies, and its format version.

use std::path::PathBuf;

use super::Stored;
use crate::model::Usage;
use crate::model::displays::Remembered;
use crate::model::layout::Layout;
use crate::model::lock::Passcode;
use crate::model::role::Role;
use crate::model::supervision::Choices;
use crate::platform::files::dirs;

impl Stored for Choices {
    const VERSION: u64 = 1;

    fn path() -> PathBuf {
        dirs::our_state().join("choices.json")
    }

    fn without_unknown_keys(mut self) -> Self {
        self.roles
            .retain(|name, _| Role::ALL.iter().any(|role| role.name() == name));
        self
    }
}

impl Stored for Remembered {
    const VERSION: u64 = 1;

    fn path() -> PathBuf {
        dirs::our_state().join("displays.json")
    }

    fn repaired(self) -> Self {
        let all = self.monitors.into_iter();
        Self {
            monitors: all
                .map(|(identity, wish)| (identity, wish.repaired()))
                .collect(),
        }
    }
}

impl Stored for Passcode {
    const VERSION: u64 = 1;
    const IS_SECRET: bool = true;

    fn path() -> PathBuf {
        dirs::our_state().join("passcode.json")
    }
}

impl Stored for Usage {
    const VERSION: u64 = 1;

    fn path() -> PathBuf {
        dirs::our_state().join("usage.json")
    }
}

impl Stored for Layout {
    const VERSION: u64 = 2;

    /// Format 2 only adds widgets, so a format-1 file is read as it is.
    fn least_version(&self) -> u64 {
        if self.widgets().next().is_some() {
            2
        } else {
            1
        }
    }

    fn path() -> PathBuf {
        dirs::our_config().join("layout.json")
    }

    fn repaired(self) -> Self {
        self.without_doubles()
    }
}
