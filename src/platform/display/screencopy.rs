//! Copies what a monitor shows, through wlr-screencopy.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::sync::{Arc, Mutex};

use wayland_client::protocol::wl_shm::{Format, WlShm};
use wayland_client::{WEnum, delegate_noop};
use wayland_protocols_wlr::screencopy::v1::client::zwlr_screencopy_frame_v1::{
    Event, Flags, ZwlrScreencopyFrameV1,
};
use wayland_protocols_wlr::screencopy::v1::client::zwlr_screencopy_manager_v1::ZwlrScreencopyManagerV1;

use super::client::{Client, State, layers};
use crate::model::screenshot::{Frame, PixelFormat};
use crate::platform::sync::lock;

pub struct Screencopy {
    client: &'static Client,
    manager: ZwlrScreencopyManagerV1,
    shm: WlShm,
}

/// A frame whose pixels are still in the file that the compositor wrote them to.
pub struct Copied {
    frame: Frame,
    file: File,
}

impl Copied {
    /// It takes some milliseconds for a large monitor.
    pub fn read(mut self) -> io::Result<Frame> {
        self.frame.pixels = vec![0; self.frame.stride * self.frame.size.1 as usize];
        self.file.read_exact_at(&mut self.frame.pixels, 0)?;
        Ok(self.frame)
    }
}

#[derive(Clone, Copy, Default)]
struct Progress {
    /// The format, the size and the stride.
    buffer: Option<(WEnum<Format>, (u32, u32), u32)>,
    is_upside_down: bool,
    has_worked: Option<bool>,
}

type Shared = Arc<Mutex<Progress>>;

/// It is destroyed also if nobody waits for it any more.
struct Request(ZwlrScreencopyFrameV1);

impl Drop for Request {
    fn drop(&mut self) {
        self.0.destroy();
    }
}

fn pixel_format(format: Format) -> Option<PixelFormat> {
    let (bytes, shifts) = match format {
        Format::Argb8888 | Format::Xrgb8888 => (4, [16, 8, 0]),
        Format::Abgr8888 | Format::Xbgr8888 => (4, [0, 8, 16]),
        Format::Argb2101010 | Format::Xrgb2101010 => (4, [22, 12, 2]),
        Format::Abgr2101010 | Format::Xbgr2101010 => (4, [2, 12, 22]),
        Format::Rgb888 => (3, [16, 8, 0]),
        Format::Bgr888 => (3, [0, 8, 16]),
        _ => return None,
    };
    Some(PixelFormat { bytes, shifts })
}

impl Screencopy {
    /// `None` where the compositor does not offer it.
    pub(super) fn bind(client: &'static Client) -> Option<Self> {
        Some(Self {
            manager: client.bind(1..=1).ok()?,
            shm: client.bind(1..=1).ok()?,
            client,
        })
    }

    /// The next frame of the monitor with this name, without the pointer.
    pub async fn copy(&self, output: &str) -> io::Result<Copied> {
        let refused = || io::Error::other(format!("the compositor gives no picture of {output}"));
        let (handle, progress) = (&self.client.handle, Shared::default());
        let request = {
            let state = self.client.state();
            let found = state.outputs.named().find(|(name, _)| *name == output);
            let (_, output) = found.ok_or_else(refused)?;
            Request(
                self.manager
                    .capture_output(0, &output.proxy, handle, progress.clone()),
            )
        };
        let described = |_: &mut State| {
            Some(*lock(&progress)).filter(|now| now.buffer.is_some() || now.has_worked.is_some())
        };
        let described = self
            .client
            .until(described)
            .await
            .and_then(|now| now.buffer);
        let (kind, size, stride) = described.ok_or_else(refused)?;
        let kind = kind.into_result().map_err(io::Error::other)?;
        let unknown = || io::Error::other(format!("its pixel format {kind:?} is not known"));
        let format = pixel_format(kind).ok_or_else(unknown)?;
        let length = stride
            .checked_mul(size.1)
            .and_then(|length| i32::try_from(length).ok());
        let length = length.filter(|length| *length > 0).ok_or_else(refused)?;

        let file = layers::share(&[])?;
        file.set_len(length.unsigned_abs().into())?;
        let pool = self.shm.create_pool(file.as_fd(), length, handle, ());
        let [width, height, row] = [size.0, size.1, stride].map(u32::cast_signed);
        let buffer =
            layers::Buffer::from(pool.create_buffer(0, width, height, row, kind, handle, ()));
        pool.destroy();
        request.0.copy(buffer.proxy());
        if self.client.until(|_| lock(&progress).has_worked).await != Some(true) {
            return Err(refused());
        }
        let frame = Frame {
            pixels: Vec::new(),
            size,
            stride: stride as usize,
            format,
            is_upside_down: lock(&progress).is_upside_down,
        };
        Ok(Copied { frame, file })
    }
}

on_event!(ZwlrScreencopyFrameV1, Shared, |_, _, event, progress| {
    let progress = &mut *lock(progress);
    match event {
        Event::Buffer {
            format,
            width,
            height,
            stride,
        } => progress.buffer = Some((format, (width, height), stride)),
        Event::Flags { flags } => progress.is_upside_down = flags == WEnum::Value(Flags::YInvert),
        Event::Ready { .. } => progress.has_worked = Some(true),
        Event::Failed => progress.has_worked = Some(false),
        _ => {}
    }
});

delegate_noop!(State: ZwlrScreencopyManagerV1);
