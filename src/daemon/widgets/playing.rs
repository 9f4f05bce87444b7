//! The content of the widget for what is playing.

use doorsill::model::machine::Media;
use doorsill::model::widget::{Button, Content, NEXT, PLAY_PAUSE, PREVIOUS};
use doorsill::storage::inventory::Inventory;
use doorsill::tr;

pub fn content(media: Option<&Media>, inventory: &Inventory) -> Content {
    let Some(media) = media else {
        return Content::default();
    };
    let player = media
        .id
        .as_ref()
        .and_then(|id| inventory.app_named(id))
        .map(|entry| &entry.app);
    let artist = Some(&media.artist).filter(|artist| !artist.is_empty());
    let toggle = if media.playing {
        Button {
            icon: "media-playback-pause".into(),
            ..Button::new(PLAY_PAUSE, tr!("Pause"))
        }
    } else {
        Button {
            icon: "media-playback-start".into(),
            ..Button::new(PLAY_PAUSE, tr!("Play"))
        }
    };
    let buttons = [
        media
            .has_previous
            .then(|| Button::new(PREVIOUS, tr!("Previous track"))),
        Some(toggle),
        media.has_next.then(|| Button::new(NEXT, tr!("Next track"))),
    ];
    Content {
        title: media.title.clone(),
        text: artist
            .or(player.map(|app| &app.name))
            .cloned()
            .unwrap_or_default(),
        icon: media
            .art
            .as_ref()
            .or(player.map(|app| &app.icon))
            .cloned()
            .unwrap_or_default(),
        progress: None,
        buttons: buttons.into_iter().flatten().collect(),
    }
}
