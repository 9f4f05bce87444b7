//! `net.hadess.SensorProxy`, which is iio-sensor-proxy's.

/// It is also the interface.
pub const NAME: &str = "net.hadess.SensorProxy";
pub const PATH: &str = "/net/hadess/SensorProxy";

#[zbus::proxy(interface = "net.hadess.SensorProxy")]
pub trait Sensors {
    /// It reports only while some connection has claimed it.
    fn claim_accelerometer(&self) -> zbus::Result<()>;
    fn release_accelerometer(&self) -> zbus::Result<()>;
}
