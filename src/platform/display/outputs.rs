//! The monitors that one connection to a Wayland compositor knows of.

use wayland_client::globals::GlobalList;
use wayland_client::protocol::wl_output::{self, WlOutput};
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, WEnum};

/// The first version of `wl_output` that gives names.
const NAMED: u32 = 4;

#[derive(Default)]
pub struct Outputs {
    list: Vec<Output>,
    /// One has gone, or has been described anew.
    pub has_news: bool,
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
    pub fn among<S: Dispatch<WlOutput, ()> + 'static>(
        globals: &GlobalList,
        queue: &QueueHandle<S>,
    ) -> Self {
        let mut outputs = Self::default();
        for global in globals.contents().clone_list() {
            if global.interface == "wl_output" {
                outputs.add(globals.registry(), global.name, global.version, queue);
            }
        }
        outputs
    }

    /// Takes in an event of the registry's, which need not be about an output.
    pub fn follow<S: Dispatch<WlOutput, ()> + 'static>(
        &mut self,
        registry: &WlRegistry,
        event: wl_registry::Event,
        queue: &QueueHandle<S>,
    ) {
        match event {
            wl_registry::Event::Global {
                name,
                interface,
                version,
            } if interface == "wl_output" => self.add(registry, name, version, queue),
            wl_registry::Event::GlobalRemove { name } => self.remove(name),
            _ => {}
        }
    }

    pub fn add<S: Dispatch<WlOutput, ()> + 'static>(
        &mut self,
        registry: &WlRegistry,
        global: u32,
        version: u32,
        queue: &QueueHandle<S>,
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
            self.has_news = true;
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

impl<S: AsMut<Outputs> + Dispatch<WlOutput, ()>> Dispatch<WlOutput, (), S> for Outputs {
    fn event(
        state: &mut S,
        proxy: &WlOutput,
        event: wl_output::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<S>,
    ) {
        let outputs = state.as_mut();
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
            wl_output::Event::Done => outputs.has_news = true,
            _ => {}
        }
    }
}
