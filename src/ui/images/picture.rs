//! Finished pixels, in the form that the renderer draws fastest.

use doorsill::storage::pictures::PaintJob;
use gtk::prelude::*;
use gtk::{cairo, gdk, graphene};

use crate::renderer;

/// cairo copies what it draws from a node once more on the way. A strip of this size stays in the
/// processor's cache, and one that is not in the damaged area costs nothing.
const STRIP_BYTES: usize = 120 * 1024;

#[derive(Clone)]
pub enum Picture {
    Texture(gdk::Texture),
    /// Without a GPU, GTK converts every texture anew on every frame: 20 ms for a wallpaper.
    Surface(cairo::ImageSurface),
}

impl Picture {
    /// `None` if cairo cannot hold an image of this size.
    pub fn new(job: &PaintJob, pixels: Vec<u8>) -> Option<Self> {
        let width = job.width;
        let height = job.height;
        let stride = job.width * 4;
        if renderer::is_software() {
            let format = if job.source.is_opaque() {
                cairo::Format::Rgb24
            } else {
                cairo::Format::ARgb32
            };
            return cairo::ImageSurface::create_for_data(pixels, format, width, height, stride)
                .ok()
                .map(Self::Surface);
        }
        let format = match cfg!(target_endian = "little") {
            true => gdk::MemoryFormat::B8g8r8a8Premultiplied,
            false => gdk::MemoryFormat::A8r8g8b8Premultiplied,
        };
        let texture = gdk::MemoryTexture::new(
            width,
            height,
            format,
            &glib::Bytes::from_owned(pixels),
            stride as usize,
        );
        Some(Self::Texture(texture.upcast()))
    }

    /// In device pixels.
    pub fn size(&self) -> (i32, i32) {
        match self {
            Self::Texture(texture) => (texture.width(), texture.height()),
            Self::Surface(surface) => (surface.width(), surface.height()),
        }
    }

    pub fn draw(&self, snapshot: &gtk::Snapshot, area: &graphene::Rect) {
        let surface = match self {
            Self::Texture(texture) => return snapshot.append_texture(texture, area),
            Self::Surface(surface) => surface,
        };
        let scale = area.height() / surface.height() as f32;
        let step = ((STRIP_BYTES / surface.stride() as usize) as f32 * scale).max(8.0) as usize;
        for top in (0..area.height().ceil() as usize)
            .step_by(step)
            .map(|top| top as f32)
        {
            let strip = graphene::Rect::new(
                area.x(),
                area.y() + top,
                area.width(),
                (area.height() - top).min(step as f32),
            );
            let canvas = snapshot.append_cairo(&strip);
            canvas.translate(area.x().into(), area.y().into());
            canvas.scale(scale.into(), scale.into());
            // Failing here leaves a gap in one frame, and there is nothing to be done about it.
            let _ = canvas
                .set_source_surface(surface, 0.0, 0.0)
                .and_then(|()| canvas.paint());
        }
    }
}
