//! One monitor's lock surface.
//!
//! The surface itself shows the wallpaper, straight from the cached file, so those pixels are never
//! ours to keep or repaint. All else is drawn on a subsurface above it.

use std::cell::RefCell;
use std::error::Error;
use std::fs::File;
use std::os::fd::AsFd;
use std::rc::Rc;
use std::time::{Duration, Instant};

use doorsill::platform::display::layers;
use doorsill::platform::event_loop::Job;
use doorsill::storage::pictures::{self, PaintJob, Painting, Source};
use smithay_client_toolkit::compositor::{FrameCallbackData, Region};
use smithay_client_toolkit::session_lock::{SessionLock, SessionLockSurface};
use smithay_client_toolkit::shm::slot::{Buffer, SlotPool};
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_shm::Format;
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_subsurface::WlSubsurface;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, QueueHandle, delegate_noop};
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_manager_v1::WpFractionalScaleManagerV1;
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_v1::{
    self, WpFractionalScaleV1,
};
use wayland_protocols::wp::viewporter::client::wp_viewport::WpViewport;
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;

use super::{Globals, State};
use crate::look::Look;
use crate::report::{Report, Reports};
use crate::view::{self, Scene};

/// The first frame waits this long for the wallpaper, and then goes ahead on a plain ground.
const WALLPAPER_PATIENCE: Duration = Duration::from_millis(120);
const MAX_SIDE: u32 = 16384;
const MAX_SCALE: i32 = 8;
/// The compositor may hold one while the other is painted.
const MAX_CANVASES: usize = 2;

type Size = (i32, i32);

struct Wallpaper {
    job: PaintJob,
    asked_at: Instant,
    file: Rc<RefCell<Option<File>>>,
    _jobs: [Job; 2],
}

/// The buffer on the lock surface itself.
struct Ground {
    buffer: WlBuffer,
    size: Size,
    scale: i32,
    /// False while it is only black.
    has_picture: bool,
}

/// A buffer for the subsurface, and what was last painted into it.
struct Canvas {
    buffer: Buffer,
    pool: SlotPool,
    scene: Scene,
}

pub struct Monitor {
    pub output: WlOutput,
    /// In logical pixels. `None` until the compositor has said.
    size: Option<Size>,
    scale: i32,
    exact_scale: Option<f64>,
    wallpaper: Option<Wallpaper>,
    ground: Option<Ground>,
    canvases: Vec<Canvas>,
    /// The logical size and the density that the canvases were made for.
    canvas_shape: (Size, f64),
    shown: Scene,
    viewport: Option<WpViewport>,
    fractional_scale: Option<WpFractionalScaleV1>,
    subsurface: WlSubsurface,
    overlay: WlSurface,
    lock_surface: SessionLockSurface,
}

impl Monitor {
    pub(super) fn cover(output: WlOutput, lock: &SessionLock, globals: &Globals) -> Self {
        let handle = &globals.handle;
        let surface = globals.compositor.create_surface(handle);
        let (subsurface, overlay) = globals
            .subcompositor
            .create_subsurface(surface.clone(), handle);
        // All input goes to the lock surface.
        if let Ok(nowhere) = Region::new(&globals.compositor) {
            overlay.set_input_region(Some(nowhere.wl_region()));
        }
        let viewporter = globals.viewporter.as_ref();
        let scales = globals
            .fractional_scales
            .as_ref()
            .filter(|_| viewporter.is_some());
        Self {
            viewport: viewporter.map(|viewporter| viewporter.get_viewport(&overlay, handle, ())),
            fractional_scale: scales
                .map(|scales| scales.get_fractional_scale(&surface, handle, ())),
            lock_surface: lock.create_lock_surface(surface, &output, handle),
            output,
            size: None,
            scale: 1,
            exact_scale: None,
            wallpaper: None,
            ground: None,
            canvases: Vec::new(),
            canvas_shape: Default::default(),
            shown: Scene::default(),
            subsurface,
            overlay,
        }
    }

    pub fn surface(&self) -> &WlSurface {
        self.lock_surface.wl_surface()
    }

    pub fn scene(&self) -> &Scene {
        &self.shown
    }

    pub(super) fn set_size(&mut self, (width, height): (u32, u32)) {
        let fits = |side| (1..=MAX_SIDE).contains(&side);
        let size = (fits(width) && fits(height)).then_some((width as i32, height as i32));
        if std::mem::replace(&mut self.size, size) != size {
            // At another scale the same picture may be needed again, and its file has been used up.
            self.wallpaper = None;
        }
    }

    pub(super) fn set_scale(&mut self, scale: i32) {
        self.scale = scale.clamp(1, MAX_SCALE);
    }

    /// Brings the wallpaper up to date. Returns the size to draw for, and whether the wallpaper is
    /// there, unless it is too early to draw.
    pub fn lay_ground(
        &mut self,
        globals: &Globals,
        look: &Look,
        reports: &Reports,
    ) -> Result<Option<(Size, bool)>, Box<dyn Error>> {
        let Some(size) = self.size else {
            return Ok(None);
        };
        // The same job as the daemon's, so that the picture is in the cache.
        let job = PaintJob {
            source: Source::of(&look.wallpaper, look.style.dark),
            width: size.0 * self.scale,
            height: size.1 * self.scale,
        };
        self.wallpaper.take_if(|wallpaper| wallpaper.job != job);
        let wallpaper = self
            .wallpaper
            .get_or_insert_with(|| Wallpaper::load(job, look, reports));
        let fitting = self.ground.as_ref().filter(|ground| ground.size == size);
        let ground = match (wallpaper.file.take(), fitting) {
            (Some(file), _) => Ground::new(globals, &file, size, self.scale, true)?,
            (None, Some(ground)) => return Ok(Some((size, ground.has_picture))),
            (None, None) if wallpaper.asked_at.elapsed() < WALLPAPER_PATIENCE => return Ok(None),
            (None, None) => Ground::new(globals, &layers::share_clear(size)?, size, 1, false)?,
        };
        let surface = self.lock_surface.wl_surface();
        surface.set_buffer_scale(ground.scale);
        surface.attach(Some(&ground.buffer), 0, 0);
        surface.damage(0, 0, size.0, size.1);
        surface.frame(&globals.handle, FrameCallbackData(surface.clone()));
        surface.commit();
        let has_picture = ground.has_picture;
        self.ground = Some(ground);
        Ok(Some((size, has_picture)))
    }

    /// Paints what has changed. If both buffers are in use it does nothing, and is called again when
    /// the compositor gives one back.
    pub fn show(
        &mut self,
        scene: Scene,
        globals: &Globals,
        painter: &view::Painter,
    ) -> Result<(), Box<dyn Error>> {
        let Some(size) = self.size else {
            return Ok(());
        };
        let density = self.exact_scale.unwrap_or(self.scale.into());
        let [width, height] =
            [size.0, size.1].map(|side| (f64::from(side) * density).round().max(1.0) as i32);
        let is_new = self.canvas_shape != (size, density);
        if is_new {
            self.canvases.clear();
            self.canvas_shape = (size, density);
        } else if scene == self.shown {
            return Ok(());
        }
        let is_free = |canvas: &mut Canvas| canvas.buffer.canvas(&mut canvas.pool).is_some();
        let place = match self.canvases.iter_mut().position(is_free) {
            Some(place) => place,
            None if self.canvases.len() == MAX_CANVASES => return Ok(()),
            None => {
                self.canvases.push(Canvas::new(globals, (width, height))?);
                self.canvases.len() - 1
            }
        };
        let canvas = &mut self.canvases[place];
        let pixels = canvas
            .buffer
            .canvas(&mut canvas.pool)
            .ok_or("the buffer is in use")?;
        painter.repaint(pixels, (width, height), density, &canvas.scene, &scene)?;
        canvas.buffer.attach_to(&self.overlay)?;
        match &self.viewport {
            Some(viewport) => viewport.set_destination(size.0, size.1),
            None => self.overlay.set_buffer_scale(self.scale),
        }
        if is_new {
            self.overlay.damage(0, 0, size.0, size.1);
        }
        for [x, y, width, height] in scene.changes_since(&self.shown, density) {
            self.overlay.damage_buffer(x, y, width, height);
        }
        self.overlay.commit();
        self.lock_surface.wl_surface().commit();
        canvas.scene = scene.clone();
        self.shown = scene;
        Ok(())
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        self.viewport.iter().for_each(WpViewport::destroy);
        self.fractional_scale
            .iter()
            .for_each(WpFractionalScaleV1::destroy);
        self.subsurface.destroy();
        self.overlay.destroy();
    }
}

impl Wallpaper {
    fn load(job: PaintJob, look: &Look, reports: &Reports) -> Self {
        let file = Rc::<RefCell<_>>::default();
        let loading = pictures::wallpaper(job.clone(), look.style.dark, Painting::file);
        let (slot, when_loaded) = (file.clone(), reports.clone());
        let loading = Job::spawn(async move {
            slot.replace(loading.await);
            when_loaded.send(Report::Redraw).await;
        });
        // GLib counts whole milliseconds, and waking early would find nothing due.
        let patience = WALLPAPER_PATIENCE + Duration::from_millis(2);
        Self {
            job,
            asked_at: Instant::now(),
            file,
            _jobs: [loading, reports.send_after(patience, Report::Redraw)],
        }
    }
}

impl Ground {
    fn new(
        globals: &Globals,
        pixels: &File,
        size: Size,
        scale: i32,
        has_picture: bool,
    ) -> Result<Self, Box<dyn Error>> {
        let (width, height) = (size.0 * scale, size.1 * scale);
        let length = (4 * width)
            .checked_mul(height)
            .ok_or("the monitor is too large")?;
        let pool = globals
            .shm
            .wl_shm()
            .create_pool(pixels.as_fd(), length, &globals.handle, ());
        let buffer = pool.create_buffer(
            0,
            width,
            height,
            4 * width,
            Format::Xrgb8888,
            &globals.handle,
            (),
        );
        pool.destroy();
        Ok(Self {
            buffer,
            size,
            scale,
            has_picture,
        })
    }
}

impl Drop for Ground {
    fn drop(&mut self) {
        self.buffer.destroy();
    }
}

impl Canvas {
    /// A new one is clear, as an empty scene is.
    fn new(globals: &Globals, (width, height): Size) -> Result<Self, Box<dyn Error>> {
        let length = (4 * width)
            .checked_mul(height)
            .ok_or("the monitor is too large")?;
        let mut pool = SlotPool::new((length as usize).next_multiple_of(64), &globals.shm)?;
        let (buffer, _) = pool.create_buffer(width, height, 4 * width, Format::Argb8888)?;
        let scene = Scene::default();
        Ok(Self {
            buffer,
            pool,
            scene,
        })
    }
}

impl Dispatch<WpFractionalScaleV1, ()> for State {
    fn event(
        state: &mut Self,
        object: &WpFractionalScaleV1,
        event: wp_fractional_scale_v1::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let mut monitors = state.monitors.iter_mut();
        let monitor = monitors.find(|monitor| monitor.fractional_scale.as_ref() == Some(object));
        if let (Some(monitor), wp_fractional_scale_v1::Event::PreferredScale { scale }) =
            (monitor, event)
        {
            // It counts in 120ths.
            monitor.exact_scale = Some((f64::from(scale) / 120.0).clamp(0.25, MAX_SCALE.into()));
        }
    }
}

delegate_noop!(State: ignore WlBuffer);
delegate_noop!(State: WlShmPool);
delegate_noop!(State: WpFractionalScaleManagerV1);
delegate_noop!(State: WpViewport);
delegate_noop!(State: WpViewporter);
