//! The monitors of a Wayland compositor.

use wayland_client::protocol::wl_output::{self, WlOutput};
use wayland_client::protocol::wl_registry::WlRegistry;
use wayland_client::{Proxy, QueueHandle, WEnum, delegate_noop};
use wayland_protocols::xdg::xdg_output::zv1::client::zxdg_output_manager_v1::ZxdgOutputManagerV1;
use wayland_protocols::xdg::xdg_output::zv1::client::zxdg_output_v1::{self, ZxdgOutputV1};

use super::State;
use crate::model::displays::{Mode, Monitor};

/// The first version of `wl_output` that gives names.
const NAMED: u32 = 4;

#[derive(Default)]
pub struct Outputs {
    list: Vec<Output>,
    /// How often one has gone, or has been described anew.
    pub changes: u64,
    pub removals: u64,
    /// Only a process that sets the monitors up has it.
    locator: Option<ZxdgOutputManagerV1>,
}

pub struct Output {
    global: u32,
    pub proxy: WlOutput,
    name: Option<String>,
    pub scale: i32,
    /// In device pixels, before any rotation.
    mode: (i32, i32),
    transform: u32,
    /// It tells of the next two, which are in logical pixels.
    located: Option<ZxdgOutputV1>,
    position: (i32, i32),
    extent: (i32, i32),
}

impl Output {
    /// Fills in how the monitor is set up now.
    pub fn describe(&self, monitor: &mut Monitor) {
        let listed = monitor.modes.iter().find(|mode| mode.size == self.mode);
        monitor.mode = Some(listed.copied().unwrap_or(Mode {
            size: self.mode,
            ..Mode::default()
        }));
        (monitor.is_on, monitor.position) = (true, self.position);
        monitor.set_transform(self.transform);
        let long_side = |(width, height): (i32, i32)| f64::from(width.max(height));
        monitor.scale = match self.extent {
            (0, _) => self.scale.unsigned_abs().saturating_mul(100),
            extent => (100.0 * long_side(self.mode) / long_side(extent)).round() as u32,
        };
    }
}

impl Outputs {
    pub fn add(
        &mut self,
        registry: &WlRegistry,
        global: u32,
        version: u32,
        queue: &QueueHandle<State>,
    ) {
        let proxy = registry.bind(global, version.min(NAMED), queue, ());
        self.list.push(Output {
            located: self
                .locator
                .as_ref()
                .map(|locator| locator.get_xdg_output(&proxy, queue, ())),
            position: (0, 0),
            extent: (0, 0),
            transform: 0,
            global,
            proxy,
            name: None,
            scale: 1,
            mode: (0, 0),
        });
    }

    /// From now on, each output's place among the others is followed too.
    pub fn locate_with(&mut self, locator: ZxdgOutputManagerV1, queue: &QueueHandle<State>) {
        for output in &mut self.list {
            output.located = Some(locator.get_xdg_output(&output.proxy, queue, ()));
        }
        self.locator = Some(locator);
    }

    /// `global` need not be an output.
    pub fn remove(&mut self, global: u32) {
        for output in self.list.extract_if(.., |output| output.global == global) {
            output.located.iter().for_each(ZxdgOutputV1::destroy);
            if output.proxy.version() >= NAMED {
                output.proxy.release();
            }
            self.changes += 1;
            self.removals += 1;
        }
    }

    /// In logical pixels, with a fractional scale rounded up.
    pub fn largest_size(&self) -> (i32, i32) {
        let sizes = self
            .list
            .iter()
            .map(|output| (output.mode.0 / output.scale, output.mode.1 / output.scale));
        sizes.max().unwrap_or_default()
    }

    pub fn named(&self) -> impl Iterator<Item = (&str, &Output)> {
        self.list
            .iter()
            .filter_map(|output| Some((output.name.as_deref()?, output)))
    }
}

on_event!(WlOutput, (), |state, proxy, event, _| {
    let outputs = &mut state.outputs;
    let Some(output) = outputs
        .list
        .iter_mut()
        .find(|output| output.proxy == *proxy)
    else {
        return;
    };
    match event {
        wl_output::Event::Name { name } => output.name = Some(name),
        wl_output::Event::Scale { factor } => output.scale = factor.max(1),
        wl_output::Event::Mode {
            flags: WEnum::Value(flags),
            width,
            height,
            ..
        } if flags.contains(wl_output::Mode::Current) => output.mode = (width, height),
        wl_output::Event::Geometry { transform, .. } => output.transform = transform.into(),
        wl_output::Event::Done => outputs.changes += 1,
        _ => {}
    }
});

on_event!(ZxdgOutputV1, (), |state, proxy, event, _| {
    let mut outputs = state.outputs.list.iter_mut();
    let output = outputs.find(|output| output.located.as_ref() == Some(proxy));
    match (event, output) {
        (zxdg_output_v1::Event::LogicalPosition { x, y }, Some(output)) => output.position = (x, y),
        (zxdg_output_v1::Event::LogicalSize { width, height }, Some(output)) => {
            output.extent = (width, height)
        }
        _ => {}
    }
});

delegate_noop!(State: ZxdgOutputManagerV1);
