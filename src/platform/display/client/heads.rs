//! What wlr-output-management says of the monitors, also of those that are off.

use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, event_created_child};
use wayland_protocols_wlr::output_management::v1::client::zwlr_output_head_v1::{
    self, ZwlrOutputHeadV1,
};
use wayland_protocols_wlr::output_management::v1::client::zwlr_output_manager_v1::{
    self, ZwlrOutputManagerV1,
};
use wayland_protocols_wlr::output_management::v1::client::zwlr_output_mode_v1::{
    self, ZwlrOutputModeV1,
};

use super::State;
use crate::model::displays::{Mode, Monitor, give_identities};
use crate::model::text::plain;

#[derive(Default)]
pub struct Heads {
    pub list: Vec<Head>,
    /// A request must name it. `None` while the compositor is in the middle of a description.
    pub serial: Option<u32>,
}

pub struct Head {
    pub proxy: ZwlrOutputHeadV1,
    pub monitor: Monitor,
    pub modes: Vec<(ZwlrOutputModeV1, Mode)>,
    current: Option<ZwlrOutputModeV1>,
}

impl State {
    /// In the order of the heads. `None` while the compositor is in the middle of a description.
    pub fn monitors(&self) -> Option<Vec<Monitor>> {
        self.heads.serial?;
        let describe = |head: &Head| {
            let current = head
                .modes
                .iter()
                .find(|(own, _)| Some(own) == head.current.as_ref());
            let mut monitor = Monitor {
                modes: head.modes.iter().map(|(_, mode)| *mode).collect(),
                mode: current.map(|(_, mode)| *mode),
                ..head.monitor.clone()
            };
            // labwc calls a monitor disabled while it is only blank, and sway 1.7 any virtual one.
            let in_use = self
                .outputs
                .named()
                .find(|(name, _)| *name == head.monitor.name);
            if let Some((_, output)) = in_use.filter(|_| !monitor.is_on) {
                output.describe(&mut monitor);
            }
            monitor
        };
        let mut all: Vec<_> = self.heads.list.iter().map(describe).collect();
        give_identities(&mut all);
        Some(all)
    }
}

impl Dispatch<ZwlrOutputManagerV1, ()> for State {
    fn event(
        state: &mut Self,
        _: &ZwlrOutputManagerV1,
        event: zwlr_output_manager_v1::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        match event {
            zwlr_output_manager_v1::Event::Head { head } => {
                state.heads.serial = None;
                state.heads.list.push(Head {
                    proxy: head,
                    monitor: Monitor {
                        scale: 100,
                        ..Monitor::default()
                    },
                    modes: Vec::new(),
                    current: None,
                });
            }
            zwlr_output_manager_v1::Event::Done { serial } => state.heads.serial = Some(serial),
            _ => {}
        }
    }

    event_created_child!(State, ZwlrOutputManagerV1, [
        zwlr_output_manager_v1::EVT_HEAD_OPCODE => (ZwlrOutputHeadV1, ()),
    ]);
}

impl Dispatch<ZwlrOutputHeadV1, ()> for State {
    fn event(
        state: &mut Self,
        proxy: &ZwlrOutputHeadV1,
        event: zwlr_output_head_v1::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        use zwlr_output_head_v1::Event;
        let heads = &mut state.heads.list;
        let Some(head) = heads.iter_mut().find(|head| head.proxy == *proxy) else {
            return;
        };
        let monitor = &mut head.monitor;
        match event {
            Event::Name { name } => monitor.name = name,
            Event::Description { description } => monitor.description = plain(&description),
            Event::Make { make } => monitor.origin[0] = plain(&make),
            Event::Model { model } => monitor.origin[1] = plain(&model),
            Event::SerialNumber { serial_number } => monitor.origin[2] = plain(&serial_number),
            Event::PhysicalSize { width, height } => monitor.millimetres = (width, height),
            Event::Mode { mode } => head.modes.push((mode, Mode::default())),
            Event::CurrentMode { mode } => head.current = Some(mode),
            Event::Enabled { enabled } => monitor.is_on = enabled != 0,
            Event::Position { x, y } => monitor.position = (x, y),
            Event::Scale { scale } => monitor.scale = (scale * 100.0).round() as u32,
            Event::Transform { transform } => monitor.set_transform(transform.into()),
            Event::Finished => {
                heads.retain(|head| head.proxy != *proxy);
                if proxy.version() >= zwlr_output_head_v1::REQ_RELEASE_SINCE {
                    proxy.release();
                }
            }
            _ => {}
        }
    }

    event_created_child!(State, ZwlrOutputHeadV1, [
        zwlr_output_head_v1::EVT_MODE_OPCODE => (ZwlrOutputModeV1, ()),
    ]);
}

on_event!(ZwlrOutputModeV1, (), |state, proxy, event, _| {
    use zwlr_output_mode_v1::Event;
    for head in &mut state.heads.list {
        let own = head.modes.iter_mut().find(|(own, _)| own == proxy);
        match (&event, own) {
            (Event::Size { width, height }, Some((_, mode))) => mode.size = (*width, *height),
            (Event::Refresh { refresh }, Some((_, mode))) => mode.refresh = *refresh,
            (Event::Preferred, Some((_, mode))) => mode.is_preferred = true,
            (Event::Finished, _) => head.modes.retain(|(own, _)| own != proxy),
            _ => {}
        }
    }
    if matches!(event, Event::Finished) && proxy.version() >= zwlr_output_mode_v1::REQ_RELEASE_SINCE
    {
        proxy.release();
    }
});
