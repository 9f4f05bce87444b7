//! Other programs' windows, from wlr-foreign-toplevel, or failing that from
//! ext-foreign-toplevel-list.

use wayland_client::backend::ObjectId;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, event_created_child};
pub use wayland_protocols::ext::foreign_toplevel_list::v1::client::ext_foreign_toplevel_handle_v1::ExtForeignToplevelHandleV1 as ExtHandle;
pub use wayland_protocols::ext::foreign_toplevel_list::v1::client::ext_foreign_toplevel_list_v1::ExtForeignToplevelListV1 as ExtList;
use wayland_protocols::ext::foreign_toplevel_list::v1::client::{
    ext_foreign_toplevel_handle_v1 as ext_handle, ext_foreign_toplevel_list_v1 as ext_list,
};
pub use wayland_protocols_wlr::foreign_toplevel::v1::client::zwlr_foreign_toplevel_handle_v1::ZwlrForeignToplevelHandleV1 as Handle;
pub use wayland_protocols_wlr::foreign_toplevel::v1::client::zwlr_foreign_toplevel_manager_v1::ZwlrForeignToplevelManagerV1 as Manager;
use wayland_protocols_wlr::foreign_toplevel::v1::client::{
    zwlr_foreign_toplevel_handle_v1 as handle, zwlr_foreign_toplevel_manager_v1 as manager,
};

use super::State;
use crate::platform::display::Window;
use crate::platform::display::sway::View;

#[derive(Default)]
pub struct Toplevels {
    /// The most recently used last.
    list: Vec<Toplevel>,
    opened: u32,
    last_active: Option<u32>,
    /// The window that was taken out of fullscreen to show another.
    set_aside: Option<u32>,
}

struct Toplevel {
    object: ObjectId,
    /// `None` on the ext list, which takes no requests.
    handle: Option<Handle>,
    key: u32,
    app_id: String,
    title: String,
    active: bool,
    minimised: bool,
    fullscreen: bool,
    parent: Option<u32>,
    /// `None` until the compositor has said anything about it.
    outputs: Option<Vec<WlOutput>>,
    complete: bool,
    /// Whether it has been looked for among sway's views.
    is_looked_up: bool,
    view: Option<u64>,
    pid: Option<u32>,
}

impl Toplevels {
    pub fn windows(&self) -> Vec<Window> {
        let describe = |toplevel: &Toplevel| {
            let may_show = !toplevel.minimised;
            Window {
                key: toplevel.key,
                names: vec![toplevel.app_id.clone()],
                pid: toplevel.pid,
                title: toplevel.title.clone(),
                active: toplevel.active,
                skips_taskbar: false,
                parent: toplevel.parent,
                showing: may_show
                    && (toplevel.active
                        || toplevel.outputs.as_ref().is_none_or(|on| !on.is_empty())),
                covers_all: may_show
                    && toplevel.fullscreen
                    && self.last_active == Some(toplevel.key),
            }
        };
        self.list
            .iter()
            .filter(|toplevel| toplevel.complete)
            .map(describe)
            .collect()
    }

    pub fn has_new(&self) -> bool {
        self.list
            .iter()
            .any(|toplevel| toplevel.complete && !toplevel.is_looked_up)
    }

    /// Finds the process of each new one among `windows`, which were open before sway listed its
    /// `views`. The two lists share no key, so names and titles must do.
    pub fn look_up_pids(&mut self, windows: &mut [Window], mut views: Vec<View>) {
        let floating = views.iter().filter(|view| view.is_floating);
        let floating: Vec<_> = floating.map(|view| view.id).collect();
        let mut new = Vec::new();
        views.retain(|view| {
            self.list
                .iter()
                .all(|toplevel| toplevel.view != Some(view.id))
        });
        for toplevel in self
            .list
            .iter_mut()
            .filter(|toplevel| !toplevel.is_looked_up)
        {
            let Some(window) = windows.iter_mut().find(|window| window.key == toplevel.key) else {
                continue;
            };
            toplevel.is_looked_up = true;
            let mut alike: Vec<_> = views
                .iter()
                .filter(|view| view.name == toplevel.app_id)
                .collect();
            if alike.len() > 1 {
                alike.retain(|view| crate::model::text::plain(&view.title) == toplevel.title);
            }
            if let Some(first) = alike
                .first()
                .filter(|first| alike.iter().all(|view| view.pid == first.pid))
            {
                toplevel.view = Some(first.id);
                toplevel.pid = Some(first.pid).filter(|&pid| pid > 0);
                window.pid = toplevel.pid;
                views.retain(|view| Some(view.id) != toplevel.view);
                new.push(toplevel.key);
            }
        }
        for window in windows.iter_mut().filter(|own| new.contains(&own.key)) {
            window.parent = self.guess_parent(window.key, &floating);
        }
    }

    /// sway names no window's parent, but it floats a dialog as it opens. So a window that opens
    /// floating belongs to the tiled one that the same app and process had in use last.
    fn guess_parent(&mut self, key: u32, floating: &[u64]) -> Option<u32> {
        let floats = |toplevel: &Toplevel| toplevel.view.is_some_and(|id| floating.contains(&id));
        let at = self.list.iter().position(|own| own.key == key)?;
        let dialog = &self.list[at];
        if dialog.parent.is_none() && dialog.pid.is_some() && floats(dialog) {
            let is_kin =
                |other: &&Toplevel| other.pid == dialog.pid && other.app_id == dialog.app_id;
            let parent = self
                .list
                .iter()
                .filter(is_kin)
                .rfind(|other| !floats(other));
            self.list[at].parent = parent.map(|parent| parent.key);
        }
        self.list[at].parent
    }

    /// The monitor that a window came onto last, and sway's own number for the window.
    pub fn whereabouts(&self, key: u32) -> Option<(Option<&WlOutput>, Option<u64>)> {
        let (toplevel, _) = self.find(key)?;
        Some((toplevel.outputs.iter().flatten().last(), toplevel.view))
    }

    fn find(&self, key: u32) -> Option<(&Toplevel, &Handle)> {
        let toplevel = self.list.iter().find(|toplevel| toplevel.key == key)?;
        Some((toplevel, toplevel.handle.as_ref()?))
    }

    pub fn raise(&mut self, key: u32, seat: &WlSeat) {
        let was_fullscreen = self.set_aside.take_if(|aside| *aside == key).is_some();
        let Some((toplevel, handle)) = self.find(key) else {
            return;
        };
        if toplevel.minimised {
            handle.unset_minimized();
        }
        handle.activate(seat);
        if was_fullscreen {
            handle.set_fullscreen(None);
        }
    }

    /// Takes a window out of fullscreen until it is next raised.
    pub fn set_aside(&mut self, key: u32) {
        if let Some((_, handle)) = self.find(key) {
            handle.unset_fullscreen();
            self.set_aside = Some(key);
        }
    }

    pub fn maximise(&self, key: u32) {
        if let Some((_, handle)) = self
            .find(key)
            .filter(|(own, _)| own.parent.is_none() && !own.fullscreen)
        {
            handle.set_maximized();
        }
    }

    pub fn close(&self, key: u32) {
        if let Some((_, handle)) = self.find(key) {
            handle.close();
        }
    }

    fn add(&mut self, object: ObjectId, handle: Option<Handle>) {
        self.opened = self.opened.wrapping_add(1);
        self.list.push(Toplevel {
            object,
            handle,
            key: self.opened,
            app_id: String::new(),
            title: String::new(),
            active: false,
            minimised: false,
            fullscreen: false,
            parent: None,
            outputs: None,
            complete: false,
            is_looked_up: false,
            view: None,
            pid: None,
        });
    }

    fn place_of(&self, proxy: &impl Proxy) -> Option<usize> {
        self.list
            .iter()
            .position(|toplevel| toplevel.object == proxy.id())
    }
}

impl Dispatch<Manager, ()> for State {
    fn event(
        state: &mut Self,
        _: &Manager,
        event: manager::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let manager::Event::Toplevel { toplevel } = event {
            state.toplevels.add(toplevel.id(), Some(toplevel));
        }
    }

    event_created_child!(State, Manager, [manager::EVT_TOPLEVEL_OPCODE => (Handle, ())]);
}

on_event!(Handle, (), |state, proxy, event, _| {
    let toplevels = &mut state.toplevels;
    let Some(index) = toplevels.place_of(proxy) else {
        return;
    };
    let toplevel = &mut toplevels.list[index];
    match event {
        handle::Event::AppId { app_id } => toplevel.app_id = app_id,
        handle::Event::Title { title } => toplevel.title = crate::model::text::plain(&title),
        handle::Event::OutputEnter { output } => {
            toplevel.outputs.get_or_insert_default().push(output)
        }
        handle::Event::OutputLeave { output } => toplevel
            .outputs
            .get_or_insert_default()
            .retain(|on| *on != output),
        handle::Event::State { state: flags } => {
            let has =
                |flag: handle::State| flags.as_chunks().0.contains(&(flag as u32).to_ne_bytes());
            toplevel.active = has(handle::State::Activated);
            toplevel.minimised = has(handle::State::Minimized);
            toplevel.fullscreen = has(handle::State::Fullscreen);
            if toplevel.active {
                toplevels.last_active = Some(toplevel.key);
                toplevels.list[index..].rotate_left(1);
            }
        }
        handle::Event::Parent { parent } => {
            let place = parent.and_then(|parent| toplevels.place_of(&parent));
            toplevels.list[index].parent = place.map(|place| toplevels.list[place].key);
        }
        handle::Event::Done => toplevel.complete = true,
        handle::Event::Closed => {
            toplevels.list.remove(index);
            proxy.destroy();
        }
        _ => {}
    }
});

impl Dispatch<ExtList, ()> for State {
    fn event(
        state: &mut Self,
        _: &ExtList,
        event: ext_list::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let ext_list::Event::Toplevel { toplevel } = event {
            state.toplevels.add(toplevel.id(), None);
        }
    }

    event_created_child!(State, ExtList, [ext_list::EVT_TOPLEVEL_OPCODE => (ExtHandle, ())]);
}

on_event!(ExtHandle, (), |state, proxy, event, _| {
    let toplevels = &mut state.toplevels;
    let Some(index) = toplevels.place_of(proxy) else {
        return;
    };
    match event {
        ext_handle::Event::AppId { app_id } => toplevels.list[index].app_id = app_id,
        ext_handle::Event::Title { title } => {
            toplevels.list[index].title = crate::model::text::plain(&title)
        }
        ext_handle::Event::Done => toplevels.list[index].complete = true,
        ext_handle::Event::Closed => {
            toplevels.list.remove(index);
            proxy.destroy();
        }
        _ => {}
    }
});
