//! The monitors of a Wayland compositor.

use wayland_client::protocol::wl_output::{self, WlOutput};
use wayland_client::protocol::wl_registry::WlRegistry;
use wayland_client::{Proxy, QueueHandle, WEnum};

use super::State;

/// The first version of `wl_output` that gives names.
const NAMED: u32 = 4;

#[derive(Default)]
pub struct Outputs {
    list: Vec<Output>,
    /// How often one has gone, or has been described anew.
    pub changes: u64,
    pub removals: u64,
}

pub struct Output {
    global: u32,
    pub proxy: WlOutput,
    name: Option<String>,
    pub scale: i32,
    /// In device pixels, before any rotation.
    mode: (i32, i32),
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
            global,
            proxy,
            name: None,
            scale: 1,
            mode: (0, 0),
        });
    }

    /// `global` need not be an output.
    pub fn remove(&mut self, global: u32) {
        for output in self.list.extract_if(.., |output| output.global == global) {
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
        wl_output::Event::Done => outputs.changes += 1,
        _ => {}
    }
});
