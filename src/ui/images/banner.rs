//! Draws a notification's banner for the daemon to show, where no screen can.

use doorsill::model::palette::{self, Style};
use doorsill::storage::pictures::BannerText;
use gtk::cairo::{Context, Error, LineJoin};
use gtk::pango;

/// From the surface's edge to the card, and from there to the text.
const MARGIN: f64 = 8.0;
const PADDING: f64 = 18.0;
const RADIUS: f64 = 20.0;

pub fn draw(pen: &Context, pixels_across: i32, text: &BannerText) -> Result<(), Error> {
    let (width, height) = (f64::from(BannerText::SIZE.0), f64::from(BannerText::SIZE.1));
    let scale = f64::from(pixels_across) / width;
    pen.scale(scale, scale);
    let use_colour = |name| {
        let style = Style {
            dark: true,
            contrast: false,
        };
        let [red, green, blue, alpha] = palette::rgba(name, style);
        pen.set_source_rgba(red, green, blue, alpha);
    };
    // A thick line around a small rectangle makes the round corners.
    let inset = MARGIN + RADIUS;
    pen.set_line_join(LineJoin::Round);
    for (colour, radius) in [("card_edge", RADIUS), ("card", RADIUS - 1.0)] {
        use_colour(colour);
        pen.set_line_width(2.0 * radius);
        pen.rectangle(inset, inset, width - 2.0 * inset, height - 2.0 * inset);
        pen.fill_preserve()?;
        pen.stroke()?;
    }
    let lines = [
        (&text.app, "muted", "Sans 12px", 12.0),
        (&text.summary, "ink", "Sans Bold 15px", 31.0),
        (&text.body, "ink", "Sans 14px", 54.0),
    ];
    for (words, colour, font, top) in lines {
        let layout = pangocairo::functions::create_layout(pen);
        layout.set_font_description(Some(&pango::FontDescription::from_string(font)));
        layout.set_text(words);
        layout.set_width((width - 2.0 * (MARGIN + PADDING)) as i32 * pango::SCALE);
        layout.set_ellipsize(pango::EllipsizeMode::End);
        use_colour(colour);
        pen.move_to(MARGIN + PADDING, MARGIN + top);
        pangocairo::functions::show_layout(pen, &layout);
    }
    Ok(())
}
