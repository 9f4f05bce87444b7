//! Has the display manager show its greeter. This session stays locked behind it.

use doorsill::platform::dbus::bus;
use doorsill::platform::dbus::display_manager::{self, LocalDisplayFactoryProxy, SeatProxy};
use doorsill::platform::dbus::peer::Peer;

use crate::report::warn;

enum Greeter {
    /// LightDM's or SDDM's.
    Seat(SeatProxy<'static>),
    Gdm(LocalDisplayFactoryProxy<'static>),
}

async fn find() -> Option<Greeter> {
    let bus = bus::system().await.ok()?;
    if let Some(gdm) = Peer::find(&bus, display_manager::GDM).await {
        let factory = gdm.proxy(display_manager::GDM_FACTORY).await;
        return factory.ok().map(Greeter::Gdm);
    }
    // The display manager sets this for the sessions that it starts.
    let path = std::env::var("XDG_SEAT_PATH").ok()?;
    let manager = Peer::find(&bus, display_manager::NAME).await?;
    let seat: SeatProxy<'_> = manager.proxy(&path).await.ok()?;
    seat.can_switch().await.ok()?.then_some(Greeter::Seat(seat))
}

pub async fn is_possible() -> bool {
    find().await.is_some()
}

pub async fn show_greeter() {
    let shown = match find().await {
        Some(Greeter::Seat(seat)) => seat.switch_to_greeter().await,
        Some(Greeter::Gdm(factory)) => factory.create_transient_display().await.map(drop),
        None => return warn("the display manager has gone"),
    };
    if let Err(error) = shown {
        warn(&format!("cannot switch user: {}", bus::cause(&error)));
    }
}
