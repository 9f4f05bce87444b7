//! Puts a picture on the clipboard, through wlr-data-control, which needs no window.

use std::fs::File;
use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use glib::IOCondition;
use rustix::fs::OFlags;
use wayland_client::{Connection, Dispatch, QueueHandle, delegate_noop, event_created_child};
use wayland_protocols_wlr::data_control::v1::client::zwlr_data_control_device_v1::{
    self, ZwlrDataControlDeviceV1,
};
use wayland_protocols_wlr::data_control::v1::client::zwlr_data_control_manager_v1::ZwlrDataControlManagerV1;
use wayland_protocols_wlr::data_control::v1::client::zwlr_data_control_offer_v1::ZwlrDataControlOfferV1;
use wayland_protocols_wlr::data_control::v1::client::zwlr_data_control_source_v1::{
    self, ZwlrDataControlSourceV1,
};

use super::client::{Client, State};
use crate::platform::event_loop::{when_ready, within};

/// Any app can ask for the picture and then not read it. So few may at a time, and not for long.
const MAX_READERS: usize = 8;
const READING_LIMIT: Duration = Duration::from_secs(20);

/// Each reader holds a further reference.
type Png = Arc<Vec<u8>>;

pub struct Clipboard {
    client: &'static Client,
    manager: ZwlrDataControlManagerV1,
    /// It is kept, since an offer on its way to a destroyed device would confuse libwayland.
    device: ZwlrDataControlDeviceV1,
}

impl Clipboard {
    /// `None` where the compositor does not offer it. A process needs only one.
    pub fn connect() -> Option<Self> {
        let client = Client::shared().ok()?;
        let seat = client.state().seat.clone()?;
        let manager: ZwlrDataControlManagerV1 = client.bind(1..=1).ok()?;
        let device = manager.get_data_device(&seat, &client.handle, ());
        Some(Self {
            client,
            manager,
            device,
        })
    }

    /// It is kept until something else is copied.
    pub async fn offer(&self, png: Vec<u8>) {
        let source = self
            .manager
            .create_data_source(&self.client.handle, Png::new(png));
        source.offer("image/png".into());
        self.device.set_selection(Some(&source));
        self.client.sync().await;
    }
}

async fn hand_over(png: Png, pipe: File) -> std::io::Result<()> {
    rustix::fs::fcntl_setfl(&pipe, OFlags::NONBLOCK)?;
    let mut rest = &png[..];
    while !rest.is_empty() {
        rest = &rest[when_ready(&pipe, IOCondition::OUT, || (&pipe).write(rest)).await?..];
    }
    Ok(())
}

on_event!(ZwlrDataControlSourceV1, Png, |_, source, event, png| {
    match event {
        zwlr_data_control_source_v1::Event::Send { fd, .. }
            if Arc::strong_count(png) <= MAX_READERS =>
        {
            glib::spawn_future_local(within(READING_LIMIT, hand_over(png.clone(), fd.into())));
        }
        zwlr_data_control_source_v1::Event::Cancelled => source.destroy(),
        _ => {}
    }
});

impl Dispatch<ZwlrDataControlDeviceV1, ()> for State {
    fn event(
        _: &mut Self,
        _: &ZwlrDataControlDeviceV1,
        event: zwlr_data_control_device_v1::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        // We read nothing that others have copied.
        if let zwlr_data_control_device_v1::Event::Selection { id: Some(offer) } = event {
            offer.destroy();
        }
    }

    event_created_child!(State, ZwlrDataControlDeviceV1, [
        zwlr_data_control_device_v1::EVT_DATA_OFFER_OPCODE => (ZwlrDataControlOfferV1, ()),
    ]);
}

delegate_noop!(State: ZwlrDataControlManagerV1);
delegate_noop!(State: ignore ZwlrDataControlOfferV1);
