//! What the user can ask of the machine.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Adjustment {
    Volume(Amount),
    /// Toggles.
    Mute,
    Brightness(Amount),
    Media(Transport),
    Output {
        id: String,
    },
    Microphone(Amount),
    /// Toggles.
    MuteMicrophone,
    Input {
        id: String,
    },
    Wifi {
        on: bool,
    },
    /// Looks for networks.
    Scan {},
    Join {
        id: String,
        password: Option<Password>,
    },
    /// A network on which each user has a name and a password.
    JoinWithAccount {
        id: String,
        user: String,
        password: Password,
        /// What the name in the server's certificate must end with.
        domain: Option<String>,
    },
    /// A network that does not announce its name. Without a password it is taken to be open.
    JoinHidden {
        name: String,
        password: Option<Password>,
    },
    /// Deletes a network's profiles.
    Forget {
        id: String,
    },
    /// Opens the network's page for signing in.
    SignIn {},
    FlightMode {
        on: bool,
    },
    Bluetooth {
        on: bool,
    },
    Connect {
        id: String,
        on: bool,
    },
    /// Looks for Bluetooth devices, and takes their requests to pair. It ends unless renewed.
    Discover {
        on: bool,
    },
    Pair {
        id: String,
    },
    /// To the pairing question with this number.
    Answer {
        number: u32,
        accept: bool,
        code: Option<Password>,
    },
    Unpair {
        id: String,
    },
    Profile {
        id: String,
    },
    Dark {
        on: bool,
    },
    RotationLock {
        on: bool,
    },
    NightLight {
        on: bool,
    },
    DoNotDisturb {
        on: bool,
    },
}

impl Adjustment {
    /// Whether it is allowed under `locked = true`.
    pub fn is_everyday(&self) -> bool {
        matches!(
            self,
            Self::Volume(_)
                | Self::Mute
                | Self::Microphone(_)
                | Self::MuteMicrophone
                | Self::Brightness(_)
                | Self::Media(_)
        )
    }

    pub fn of_volume(word: &str) -> Result<Self, String> {
        match word {
            "mute" => Ok(Self::Mute),
            _ => word
                .parse()
                .map(Self::Volume)
                .map_err(|cause| cause + ", or mute"),
        }
    }

    pub fn of_microphone(word: &str) -> Result<Self, String> {
        Ok(match Self::of_volume(word)? {
            Self::Volume(amount) => Self::Microphone(amount),
            _ => Self::MuteMicrophone,
        })
    }
}

/// In percent.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Amount {
    To(u32),
    By(i32),
}

impl Amount {
    /// A step up stops at 100, and leaves alone what another program has set above that.
    pub fn from(self, now: u32) -> u32 {
        match self {
            Self::To(percent) => percent.min(100),
            Self::By(step) => now.saturating_add_signed(step).min(now.max(100)),
        }
    }
}

impl FromStr for Amount {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let number = word.strip_suffix('%').unwrap_or(word);
        match number.parse::<i32>() {
            Ok(step) if number.starts_with(['+', '-']) => Ok(Self::By(step)),
            Ok(percent) => Ok(Self::To(percent.unsigned_abs())),
            Err(_) => Err("expected a percentage such as 40, +5 or -5".into()),
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Transport {
    PlayPause,
    Next,
    Previous,
}

impl Transport {
    pub const NAMES: [&str; 3] = ["play-pause", "next", "previous"];
}

impl FromStr for Transport {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let mut all = Self::NAMES
            .into_iter()
            .zip([Self::PlayPause, Self::Next, Self::Previous]);
        all.find_map(|(name, transport)| (name == word).then_some(transport))
            .ok_or_else(|| format!("expected one of {}", Self::NAMES.join(", ")))
    }
}

/// It cannot be printed by accident.
#[derive(Clone, Deserialize, Eq, PartialEq, Serialize)]
pub struct Password(pub String);

impl std::fmt::Debug for Password {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Password(..)")
    }
}

#[test]
fn an_amount_stays_within_bounds() {
    let after = |word: &str, now| word.parse::<Amount>().map(|amount| amount.from(now)).ok();
    let words = [
        "40",
        "40%",
        "+5",
        "-5",
        "-0",
        "500",
        "+2147483647",
        "-2147483648",
        "",
        "4.5",
    ];
    let expected = [40, 40, 55, 45, 50, 100, 100, 0].map(Some);
    assert_eq!(
        words.map(|word| after(word, 50))[..],
        [&expected[..], &[None; 2]].concat()
    );
    assert_eq!((after("+5", 130), after("-5", 130)), (Some(130), Some(125)));
}
