//! The settings apps that do what our own settings leave out, such as a VPN.

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Helper {
    Network,
    Bluetooth,
    Sound,
}

impl Helper {
    pub const ALL: [Self; 3] = [Self::Network, Self::Bluetooth, Self::Sound];

    /// Those that work outside their own desktop, the preferred first.
    pub fn ids(self) -> &'static [&'static str] {
        match self {
            Self::Network => &["nm-connection-editor.desktop"],
            Self::Bluetooth => &[
                "blueman-manager.desktop",
                "io.github.kaii_lb.Overskride.desktop",
                "blueberry.desktop",
            ],
            Self::Sound => &[
                "org.pulseaudio.pavucontrol.desktop",
                "pavucontrol.desktop",
                "com.saivert.pwvucontrol.desktop",
                "pavucontrol-qt.desktop",
            ],
        }
    }
}
