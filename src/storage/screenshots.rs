//! Saves a screenshot as a PNG file.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use crate::model::screenshot::Picture;
use crate::platform::files::{self, dirs};
use crate::platform::process::host;
use crate::tr;

pub fn encode(picture: &Picture) -> io::Result<Vec<u8>> {
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, picture.size.0, picture.size.1);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder.write_header()?.write_image_data(&picture.pixels)?;
    Ok(png)
}

/// A new file in the pictures folder, named after the time.
fn create_in(folder: &Path) -> io::Result<(PathBuf, File)> {
    fs::create_dir_all(host::local(folder))?;
    let time = glib::DateTime::now_local().and_then(|now| now.format("%F %H-%M-%S"));
    let name = tr!("Screenshot {time}", time = time.unwrap_or_default());
    for number in 1..100 {
        let path = folder.join(match number {
            1 => format!("{name}.png"),
            _ => format!("{name} ({number}).png"),
        });
        match File::create_new(host::local(&path)) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            file => return Ok((path, file?)),
        }
    }
    Err(io::ErrorKind::AlreadyExists.into())
}

/// Returns the file's path, or a sentence on why it was not written.
pub fn save(png: &[u8], file: Option<PathBuf>) -> Result<PathBuf, String> {
    let pictures = || {
        glib::user_special_dir(glib::UserDirectory::Pictures)
            .unwrap_or_else(|| dirs::home().join("Pictures"))
    };
    let place = file.clone().unwrap_or_else(pictures);
    let opened = match file {
        Some(path) => {
            let mut options = File::options();
            // A FIFO that nobody reads must not keep us waiting.
            options
                .write(true)
                .create(true)
                .truncate(true)
                .custom_flags(libc::O_NONBLOCK);
            options.open(host::local(&path)).map(|file| (path, file))
        }
        None => create_in(&place),
    };
    let written = opened.and_then(|(path, mut file)| file.write_all(png).map(|()| path));
    written.map_err(|error| {
        tr!(
            "The screenshot cannot be saved in {file}: {cause}",
            file = place.display(),
            cause = files::cause(&error)
        )
    })
}
