//! The symbolic icons on controls, compiled in from `data/icons/symbolic`.
//!
//! Cairo draws their paths, so that they stay sharp at any zoom and no screen loads an SVG decoder.
//! A file is 16 units square, and holds only `path` elements. Each is stroked with round ends, and
//! may have a `fill`, an `opacity` and a `stroke-width`.
//!
//! `doorsill-lock` compiles this file too, so it must not use GTK.

use cairo::{Context, LineCap, LineJoin};
use doorsill::model::machine::Battery;
use doorsill::model::palette::Rgba;
use svgtypes::{SimplePathSegment as Segment, SimplifyingPathParser};

pub const SIDE: f64 = 16.0;

macro_rules! svg {
    ($name:literal) => {
        include_str!(concat!(
            "../../../data/icons/symbolic/",
            $name,
            "-symbolic.svg"
        ))
    };
}

macro_rules! glyphs {
    ($($glyph:ident = $name:literal,)*) => {
        #[allow(dead_code, reason = "each program shows only some")]
        #[derive(Clone, Copy, Eq, PartialEq)]
        pub enum Glyph {
            $($glyph,)*
            Battery(Battery),
            /// With 0 to 2 waves.
            Speaker(u32),
            /// With 1 to 4 bars.
            Wifi(u32),
        }

        fn file_of(glyph: Glyph) -> &'static str {
            match glyph {
                $(Glyph::$glyph => svg!($name),)*
                Glyph::Battery(battery) if battery.charging => svg!("battery-charging"),
                Glyph::Battery(_) => svg!("battery"),
                Glyph::Speaker(0) => svg!("speaker-0"),
                Glyph::Speaker(1) => svg!("speaker-1"),
                Glyph::Speaker(_) => svg!("speaker-2"),
                Glyph::Wifi(0 | 1) => svg!("wifi-1"),
                Glyph::Wifi(2) => svg!("wifi-2"),
                Glyph::Wifi(3) => svg!("wifi-3"),
                Glyph::Wifi(_) => svg!("wifi-4"),
            }
        }
    };
}

glyphs! {
    About = "about",
    Apps = "apps",
    Arrow = "arrow",
    Back = "back",
    Bell = "bell",
    BellOff = "bell-off",
    Bluetooth = "bluetooth",
    Check = "check",
    Close = "close",
    Erase = "erase",
    Eye = "eye",
    File = "file",
    Finger = "finger",
    Fingerprint = "fingerprint",
    Folder = "folder",
    Gamepad = "gamepad",
    Gauge = "gauge",
    Headphones = "headphones",
    Home = "home",
    Keyboard = "keyboard",
    Lock = "lock",
    LogOut = "log-out",
    Microphone = "microphone",
    MicrophoneOff = "microphone-off",
    Minus = "minus",
    Mobile = "mobile",
    Monitor = "monitor",
    Moon = "moon",
    Mouse = "mouse",
    Muted = "muted",
    Next = "next",
    Note = "note",
    Offline = "offline",
    Onward = "onward",
    Pause = "pause",
    Picture = "picture",
    Plane = "plane",
    Play = "play",
    Plus = "plus",
    Power = "power",
    Previous = "previous",
    Remote = "remote",
    Restart = "restart",
    Rotate = "rotate",
    Search = "search",
    Settings = "settings",
    Shift = "shift",
    Shortcut = "shortcut",
    Sort = "sort",
    Space = "space",
    Sun = "sun",
    Sunset = "sunset",
    Warning = "warning",
    Windows = "windows",
    Wired = "wired",
}

/// Makes `pen` draw the glyphs' square at this size. Large glyphs get finer lines.
pub fn prepare(pen: &Context, size: f64) {
    pen.scale(size / SIDE, size / SIDE);
    pen.set_line_width(if size > 32.0 { 1.0 } else { 1.5 });
    pen.set_line_cap(LineCap::Round);
    pen.set_line_join(LineJoin::Round);
}

impl Glyph {
    /// Needs a pen that has been through [`prepare`].
    pub fn draw(self, pen: &Context, colour: Rgba) {
        draw_file(file_of(self), pen, colour);
        if let Self::Battery(battery) = self
            && !battery.charging
        {
            // The full level starts at 2.5, and is 10 units wide.
            let width = (f64::from(battery.percent) / 10.0).max(1.0);
            pen.rectangle(0.0, 0.0, 2.5 + width, SIDE);
            pen.clip();
            draw_file(svg!("battery-level"), pen, colour);
        }
    }
}

fn draw_file(svg: &str, pen: &Context, [red, green, blue, alpha]: Rgba) {
    let Ok(document) = roxmltree::Document::parse(svg) else {
        return;
    };
    let usual_width = pen.line_width();
    for path in document
        .descendants()
        .filter(|node| node.has_tag_name("path"))
    {
        let number = |name| path.attribute(name)?.parse::<f64>().ok();
        for segment in SimplifyingPathParser::from(path.attribute("d").unwrap_or("")).flatten() {
            match segment {
                Segment::MoveTo { x, y } => pen.move_to(x, y),
                // No file may have a quadratic curve, which cairo lacks.
                Segment::LineTo { x, y } | Segment::Quadratic { x, y, .. } => pen.line_to(x, y),
                Segment::CurveTo {
                    x1,
                    y1,
                    x2,
                    y2,
                    x,
                    y,
                } => pen.curve_to(x1, y1, x2, y2, x, y),
                Segment::ClosePath => pen.close_path(),
            }
        }
        pen.set_source_rgba(red, green, blue, alpha * number("opacity").unwrap_or(1.0));
        pen.set_line_width(number("stroke-width").unwrap_or(usual_width));
        if path.attribute("fill").is_some_and(|fill| fill != "none") {
            let _ = pen.fill_preserve();
        }
        let _ = pen.stroke();
    }
    pen.set_line_width(usual_width);
}

#[test]
fn every_file_holds_only_paths_that_can_be_drawn() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/data/icons/symbolic");
    for file in std::fs::read_dir(folder).unwrap() {
        let svg = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        for node in document
            .root_element()
            .children()
            .filter(|node| node.is_element())
        {
            let mut segments = SimplifyingPathParser::from(node.attribute("d").expect(&svg));
            let is_refused = |one| matches!(one, Err(_) | Ok(Segment::Quadratic { .. }));
            assert!(!segments.any(is_refused), "{svg}");
        }
    }
}
