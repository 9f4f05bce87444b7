//! `org.mpris.MediaPlayer2.Player`.

pub const PLAYER: &str = "org.mpris.MediaPlayer2.Player";

#[zbus::proxy(interface = "org.mpris.MediaPlayer2.Player")]
pub trait Player {
    fn play_pause(&self) -> zbus::Result<()>;
    fn next(&self) -> zbus::Result<()>;
    fn previous(&self) -> zbus::Result<()>;
}
