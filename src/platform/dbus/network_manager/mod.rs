//! NetworkManager's objects and interfaces.

pub mod device;
pub mod manager;
pub mod profile;
pub mod profiles;
pub mod wireless;

use std::collections::HashMap;

pub const ROOT: &str = "/org/freedesktop";
pub const MANAGER_PATH: &str = "/org/freedesktop/NetworkManager";
pub const PROFILES_PATH: &str = "/org/freedesktop/NetworkManager/Settings";
pub const MANAGER: &str = "org.freedesktop.NetworkManager";
pub const PROFILES: &str = "org.freedesktop.NetworkManager.Settings";
pub const DEVICE: &str = "org.freedesktop.NetworkManager.Device";
pub const WIRELESS: &str = "org.freedesktop.NetworkManager.Device.Wireless";
pub const ACCESS_POINT: &str = "org.freedesktop.NetworkManager.AccessPoint";
pub const ACTIVE: &str = "org.freedesktop.NetworkManager.Connection.Active";

/// A profile's values, by group and then by key.
pub type Settings<V> = HashMap<String, HashMap<String, V>>;
