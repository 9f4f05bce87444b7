//! The server's lists of sinks and sources.
//!
//! The `pulseaudio` crate refuses a whole list if one device has a format or a state that it does
//! not know, as a receiver with TrueHD has. So the fields are read here, with the crate's reader.

use std::ffi::CString;

use pulseaudio::protocol::{
    ChannelMap, ChannelVolume, CommandTag, Props, ProtocolError, SampleSpec, TagStructReader,
    Volume,
};

/// Of a port's states: nothing is plugged into its jack.
const UNPLUGGED: u32 = 1;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Direction {
    Output,
    Input,
}

pub struct Device {
    pub index: u32,
    pub name: CString,
    pub description: Option<CString>,
    pub volume: ChannelVolume,
    pub is_muted: bool,
    pub ports: Vec<Port>,
    pub active_port: Option<CString>,
}

/// One of a device's jacks, or its speakers.
pub struct Port {
    pub name: CString,
    pub description: Option<CString>,
    pub is_unplugged: bool,
}

/// Leaves out the sources that only repeat what a sink plays.
pub(super) fn read_list(
    mut reply: &[u8],
    direction: Direction,
    version: u16,
) -> Result<Vec<Device>, ProtocolError> {
    let fields = &mut TagStructReader::new(&mut reply, version);
    let (kind, _sequence) = (fields.read_enum()?, fields.read_u32()?);
    if kind != CommandTag::Reply {
        return Err(ProtocolError::UnexpectedCommand(kind));
    }
    let mut all = Vec::new();
    while fields.has_data_left()? {
        let (device, has_twin) = read_device(fields, version)?;
        if direction == Direction::Output || !has_twin {
            all.push(device);
        }
    }
    Ok(all)
}

/// A sink and a source have the same fields. The twin of a sink is the source that repeats it, and
/// the other way round.
fn read_device(
    fields: &mut TagStructReader<'_>,
    version: u16,
) -> Result<(Device, bool), ProtocolError> {
    let (index, name) = (fields.read_u32()?, fields.read_string_non_null()?);
    let description = fields.read_string()?;
    let _samples: (SampleSpec, ChannelMap) = (fields.read()?, fields.read()?);
    let _module = fields.read_index()?;
    let (volume, is_muted) = (fields.read()?, fields.read_bool()?);
    let (twin, _twins_name) = (fields.read_index()?, fields.read_string()?);
    let (_latency, _driver) = (fields.read_usec()?, fields.read_string()?);
    let (_flags, _properties) = (fields.read_u32()?, fields.read::<Props>()?);
    let (_wanted_latency, _base) = (fields.read_usec()?, fields.read::<Volume>()?);
    let (_state, _steps, _card) = (fields.read_u32()?, fields.read_u32()?, fields.read_u32()?);
    let ports = (0..fields.read_u32()?).map(|_| read_port(fields, version));
    let ports = ports.collect::<Result<_, _>>()?;
    let active_port = fields.read_string()?;
    for _ in 0..fields.read_u8()? {
        let _format = (
            fields.read_tag()?,
            fields.read_u8()?,
            fields.read::<Props>()?,
        );
    }
    let device = Device {
        index,
        name,
        description,
        volume,
        is_muted,
        ports,
        active_port,
    };
    Ok((device, twin.is_some()))
}

fn read_port(fields: &mut TagStructReader<'_>, version: u16) -> Result<Port, ProtocolError> {
    let (name, description) = (fields.read_string()?, fields.read_string()?);
    let _priority = fields.read_u32()?;
    let is_unplugged = version >= 24 && fields.read_u32()? == UNPLUGGED;
    if version >= 34 {
        let (_group, _kind) = (fields.read_string()?, fields.read_u32()?);
    }
    Ok(Port {
        name: name.unwrap_or_default(),
        description,
        is_unplugged,
    })
}

#[test]
fn a_receiver_with_truehd_and_a_negative_state_is_read() {
    let number = |number: u32| [&b"L"[..], &number.to_be_bytes()].concat();
    let no_time = b"U\0\0\0\0\0\0\0\0";
    let fields: [&[u8]; 27] = [
        &number(CommandTag::Reply as u32),
        &number(7),
        &number(3),
        b"thdmi\0tReceiver\0",
        b"a\x03\x02\0\0\xbb\x80m\x02\x01\x02",
        &number(0),
        b"v\x02\0\0\x80\0\0\0\x80\0",
        b"0",
        &number(4),
        b"thdmi.monitor\0",
        no_time,
        b"talsa\0",
        &number(0),
        b"PN",
        no_time,
        b"V\0\x01\0\0",
        &number((-2_i32).cast_unsigned()),
        &number(0),
        &number(0),
        &number(1),
        b"tout\0tHDMI\0",
        &number(100),
        &number(UNPLUGGED),
        b"tout\0",
        b"B\x02",
        b"fB\x07PN",
        b"fB\x08PN",
    ];
    let reply = fields.concat();
    let sinks = read_list(&reply, Direction::Output, 32).unwrap();
    assert_eq!((sinks[0].index, sinks[0].name.as_c_str()), (3, c"hdmi"));
    assert!(sinks[0].ports[0].is_unplugged);
    assert!(read_list(&reply, Direction::Input, 32).unwrap().is_empty());
    for length in 11..reply.len() {
        assert!(read_list(&reply[..length], Direction::Output, 32).is_err());
    }
}
