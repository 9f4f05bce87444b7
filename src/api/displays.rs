//! The monitors, as the command line and the D-Bus API have them.

use serde::{Deserialize, Serialize};

use crate::model::displays::{Monitor, Wish};

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct ListedDisplay {
    pub name: String,
    pub description: String,
    /// Its mode's, before the scale and the rotation.
    pub width: i32,
    pub height: i32,
    pub scale: f64,
    pub rotation: u32,
    pub enabled: bool,
    pub primary: bool,
}

/// What is left out stays as it is.
#[derive(Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct DisplayOptions {
    pub scale: Option<f64>,
    pub rotation: Option<i64>,
    pub mode: Option<String>,
    pub enabled: Option<bool>,
}

impl ListedDisplay {
    pub fn of(monitor: &Monitor, primary: bool) -> Self {
        let (width, height) = monitor.likely_mode().size;
        Self {
            name: monitor.name.clone(),
            description: monitor.description.clone(),
            width,
            height,
            scale: f64::from(monitor.scale) / 100.0,
            rotation: monitor.rotation,
            enabled: monitor.is_on,
            primary,
        }
    }
}

impl DisplayOptions {
    pub fn wish(&self) -> Result<Wish, String> {
        Ok(Wish {
            enabled: self.enabled,
            mode: self.mode.as_deref().map(Wish::size_of).transpose()?,
            scale_percent: self.scale.map(Wish::percent_of).transpose()?,
            rotation: self.rotation.map(Wish::rotation_of).transpose()?,
            beside: None,
        })
    }
}
