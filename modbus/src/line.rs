//! The connections to the devices. Each is opened when it is needed, and again after any failure.

use std::{io::ErrorKind, sync::Arc, time::Duration};

use hoistway_gateway::{Bus, Device, DeviceError, Map, Parity, Poll, Span, Station, Table, Write};
use tokio::{
    net::TcpStream,
    sync::Mutex,
    time::{sleep, timeout},
};
use tokio_modbus::{
    Error, ExceptionCode, Request, Response, Slave,
    client::{Client, Context, rtu, tcp},
    slave::SlaveContext,
};
use tokio_serial::{ClearBuffer, SerialPort, SerialStream, StopBits};

/// Frames on a serial line are told apart by three and a half characters of silence.
const GAP_BITS: f64 = 3.5 * 11.0;
const LEAST_GAP: Duration = Duration::from_micros(1750);

/// A serial line carries one request at a time, whichever unit it is for. Over TCP each unit has a
/// connection of its own, so that a silent one holds up no other.
pub(crate) struct Lines {
    stations: Vec<(Station, Device, Arc<Mutex<Line>>)>,
    patience: Duration,
}

struct Line {
    bus: Bus,
    patience: Duration,
    context: Option<Context>,
}

impl Lines {
    pub(crate) fn new(map: &Map) -> Self {
        let (mut lines, patience) =
            (Vec::<(_, Device, _)>::new(), Duration::from_secs_f64(map.timeout_s));
        for (station, device @ Device { bus, .. }) in map.stations() {
            let shares = |other: &Device| {
                other == device || other.bus == *bus && !matches!(bus, Bus::Tcp(_))
            };
            let shared =
                lines.iter().find(|other| shares(&other.1)).map(|other| Arc::clone(&other.2));
            let new = || Arc::new(Mutex::new(Line { bus: bus.clone(), patience, context: None }));
            lines.push((station, device.clone(), shared.unwrap_or_else(new)));
        }
        Self { stations: lines, patience }
    }

    /// Makes the writes and the reads of a poll, until one fails.
    pub(crate) async fn poll(
        &self,
        station: Station,
        poll: &Poll,
    ) -> Result<Vec<Vec<u16>>, DeviceError> {
        let found = self.stations.iter().find(|it| it.0 == station);
        let (_, device, line) = found.ok_or_else(|| unreachable("it is not in the map"))?;
        let answer = line.lock().await.poll(device.unit, poll).await;
        // A serial frame does not say which request it answers, so a late one must pass first.
        if matches!((&device.bus, &answer), (Bus::Rtu { .. }, Err(DeviceError::Unreachable(_)))) {
            sleep(self.patience).await;
        }
        answer
    }
}

impl Line {
    async fn poll(&mut self, unit: u8, poll: &Poll) -> Result<Vec<Vec<u16>>, DeviceError> {
        let mut values = Vec::new();
        for &write in &poll.writes {
            self.write(unit, write).await?;
        }
        for &span in &poll.reads {
            values.push(self.read(unit, span).await?);
        }
        Ok(values)
    }

    async fn read(
        &mut self,
        unit: u8,
        span @ Span { table, address, count }: Span,
    ) -> Result<Vec<u16>, DeviceError> {
        let request = match table {
            Table::Coil => Request::ReadCoils(address, count),
            Table::Discrete => Request::ReadDiscreteInputs(address, count),
            Table::Input => Request::ReadInputRegisters(address, count),
            Table::Holding => Request::ReadHoldingRegisters(address, count),
        };
        // The crate's own `read_coils` and the like assert that an answer is as long as it should be.
        let values = match self.call(unit, request, span).await? {
            Response::ReadCoils(bits) | Response::ReadDiscreteInputs(bits) => {
                bits.into_iter().take(count.into()).map(u16::from).collect()
            }
            Response::ReadInputRegisters(words) | Response::ReadHoldingRegisters(words) => words,
            _ => Vec::new(),
        };
        if values.len() == usize::from(count) {
            return Ok(values);
        }
        self.context = None;
        Err(unreachable(format!("it gives {} values for {span}", values.len())))
    }

    async fn write(&mut self, unit: u8, Write { cell, value }: Write) -> Result<(), DeviceError> {
        let request = match (cell.table, cell.bit) {
            (Table::Coil, _) => Request::WriteSingleCoil(cell.address, value != 0),
            (_, None) => Request::WriteSingleRegister(cell.address, value),
            // Few devices have the function that writes one bit of a register.
            (_, Some(_)) => {
                let before = self.read(unit, cell.span()).await?[0];
                Request::WriteSingleRegister(cell.address, cell.merge(before, value))
            }
        };
        self.call(unit, request, cell.span()).await.map(drop)
    }

    /// On a serial line, an answer that does not fit may be another unit's late one. Ours is then let
    /// pass, and the request is made once more.
    async fn call(
        &mut self,
        unit: u8,
        request: Request<'static>,
        span: Span,
    ) -> Result<Response, DeviceError> {
        let mut answer = self.exchange(unit, request.clone()).await?;
        if matches!((&self.bus, &answer), (Bus::Rtu { .. }, Err(Error::Protocol(_)))) {
            sleep(self.patience / 4).await;
            answer = self.exchange(unit, request).await?;
        }
        let cause = |exception: ExceptionCode| exception.to_string().to_lowercase();
        match answer {
            Ok(Ok(response)) => Ok(response),
            // This is how a bridge to a serial line tells of a silent unit.
            Ok(Err(
                it @ (ExceptionCode::GatewayPathUnavailable | ExceptionCode::GatewayTargetDevice),
            )) => Err(unreachable(cause(it))),
            Ok(Err(exception)) => Err(DeviceError::Exception(span, cause(exception))),
            Err(Error::Transport(error)) if error.kind() != ErrorKind::InvalidData => {
                Err(unreachable("the connection has broken"))
            }
            Err(_) => Err(unreachable("its answer is garbled")),
        }
    }

    /// After a failure the line is closed, so that a late answer is not taken for that to another request.
    async fn exchange(
        &mut self,
        unit: u8,
        request: Request<'static>,
    ) -> Result<tokio_modbus::Result<Response>, DeviceError> {
        if let Bus::Rtu { baud, .. } = self.bus {
            sleep(Duration::from_secs_f64(GAP_BITS / f64::from(baud)).max(LEAST_GAP)).await;
        }
        let mut context = match self.context.take() {
            Some(context) => context,
            None => open(&self.bus, self.patience)
                .await
                .map_err(|cause| unreachable(format!("cannot connect: {cause}")))?,
        };
        context.set_slave(Slave(unit));
        let patience_ms = self.patience.as_millis();
        let silent = |_| unreachable(format!("no answer in {patience_ms} ms"));
        let answer = timeout(self.patience, context.call(request)).await.map_err(silent)?;
        self.context = answer.is_ok().then_some(context);
        Ok(answer)
    }
}

async fn open(bus: &Bus, patience: Duration) -> std::io::Result<Context> {
    match bus {
        Bus::Tcp(address) => {
            let socket = timeout(patience, TcpStream::connect(address)).await??;
            socket.set_nodelay(true)?;
            Ok(tcp::attach(socket))
        }
        &Bus::Rtu { ref path, baud, parity, has_two_stop_bits } => {
            let parity = match parity {
                Parity::None => tokio_serial::Parity::None,
                Parity::Even => tokio_serial::Parity::Even,
                Parity::Odd => tokio_serial::Parity::Odd,
            };
            let stop_bits = if has_two_stop_bits { StopBits::Two } else { StopBits::One };
            let port = SerialStream::open(
                &tokio_serial::new(path, baud).parity(parity).stop_bits(stop_bits),
            )?;
            port.clear(ClearBuffer::All)?;
            Ok(rtu::attach(port))
        }
    }
}

fn unreachable(cause: impl Into<String>) -> DeviceError {
    DeviceError::Unreachable(cause.into())
}

#[cfg(test)]
mod tests;
