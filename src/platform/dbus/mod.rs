//! Connections to the buses, and the services on them.

pub mod application;
pub mod bluez;
pub mod broker;
pub mod bus;
pub mod display_manager;
pub mod flatpak;
pub mod fprint;
pub mod gpu;
pub mod logind;
pub mod loose;
pub mod mako;
pub mod mpris;
pub mod network_manager;
pub mod notifications;
pub mod on_screen_keyboard;
pub mod peer;
pub mod runtime;
pub mod search_provider;
pub mod sensors;
pub mod subscription;
pub mod systemd;
pub mod tray;
