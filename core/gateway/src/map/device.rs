//! Where a device is.

use std::{fmt, str::FromStr};

const FORMS: &str = "a device is tcp://HOST:PORT/UNIT or rtu://PATH/UNIT?baud=N";

/// One unit on a bus.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Device {
    /// How it is reached.
    pub bus: Bus,
    /// Its unit id.
    pub unit: u8,
}

/// A server or a serial line.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bus {
    /// Modbus TCP, at this host and port.
    Tcp(String),
    /// Modbus RTU, with eight data bits.
    Rtu {
        /// The serial port.
        path: String,
        /// Its speed.
        baud: u32,
        /// Its parity.
        parity: Parity,
        /// Whether it has two stop bits, and not one.
        has_two_stop_bits: bool,
    },
}

/// The parity of a serial line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::EnumString)]
#[strum(ascii_case_insensitive)]
#[allow(missing_docs, reason = "the names say all")]
pub enum Parity {
    None,
    Even,
    Odd,
}

impl Bus {
    /// The server's address, or the port's path.
    pub fn name(&self) -> &str {
        let (Self::Tcp(name) | Self::Rtu { path: name, .. }) = self;
        name
    }

    fn rtu(path: &str, query: &str) -> Result<Self, String> {
        let (mut baud, mut parity, mut has_two_stop_bits) = (None, Parity::None, false);
        for option in query.split('&').filter(|option| !option.is_empty()) {
            match option.split_once('=') {
                Some(("baud", text)) if let Ok(rate @ 300..=4_000_000) = text.parse() => {
                    baud = Some(rate)
                }
                Some(("parity", text)) if let Ok(given) = text.parse() => parity = given,
                Some(("stop_bits", text @ ("1" | "2"))) => has_two_stop_bits = text == "2",
                _ => {
                    return Err(format!(
                        "{option:?} is none of baud=300 and up, parity=none, even or odd, and stop_bits=1 or 2"
                    ));
                }
            }
        }
        let baud = baud.ok_or("give the speed of the line, as in ?baud=19200")?;
        // People write two slashes before dev as often as three.
        let path = if path.starts_with("dev/") { format!("/{path}") } else { path.to_owned() };
        Ok(Self::Rtu { path, baud, parity, has_two_stop_bits })
    }
}

impl FromStr for Device {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (scheme, rest) = text.trim().split_once("://").ok_or(FORMS)?;
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (place, unit) = rest.rsplit_once('/').filter(|it| !it.0.is_empty()).ok_or(FORMS)?;
        let unit = unit.parse().map_err(|_| format!("{FORMS}, with a unit from 0 to 255"))?;
        let has_port = place
            .rsplit_once(':')
            .is_some_and(|it| !it.0.is_empty() && it.1.parse::<u16>().is_ok());
        let bus = match &*scheme.to_lowercase() {
            "tcp" if has_port && query.is_empty() => Bus::Tcp(place.to_lowercase()),
            // Unit 0 is a broadcast, which every device on the line would obey.
            "rtu" if unit == 0 => return Err("a unit on a serial line is from 1 up".to_owned()),
            "rtu" => Bus::rtu(place, query)?,
            _ => return Err(FORMS.to_owned()),
        };
        Ok(Self { bus, unit })
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scheme = if matches!(self.bus, Bus::Tcp(_)) { "tcp" } else { "rtu" };
        write!(f, "{scheme}://{}/{}", self.bus.name(), self.unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_kinds_of_address_are_read() {
        let tcp = Device { bus: Bus::Tcp("[::1]:502".to_owned()), unit: 255 };
        assert_eq!(" TCP://[::1]:502/255".parse(), Ok(tcp));
        let path = "/dev/ttyUSB0".to_owned();
        let bus = Bus::Rtu { path, baud: 9600, parity: Parity::Even, has_two_stop_bits: true };
        for start in ["rtu:///dev", "rtu://dev"] {
            let text = format!("{start}/ttyUSB0/3?baud=9600&parity=even&stop_bits=2");
            assert_eq!(text.parse(), Ok(Device { bus: bus.clone(), unit: 3 }));
        }
    }

    #[test]
    fn an_address_that_lacks_a_part_is_refused() {
        let tcp =
            ["", "plc:502/1", "tcp://plc/1", "tcp://plc:502", "tcp://plc:502/256", "tcp://:502/1"];
        let rtu =
            ["rtu:///dev/ttyS0/1", "rtu:///dev/ttyS0/0?baud=9600", "rtu:///dev/ttyS0/1?baud=0"];
        for text in tcp.into_iter().chain(rtu) {
            assert!(text.parse::<Device>().is_err(), "{text}");
        }
    }
}
