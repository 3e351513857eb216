//! Answers Modbus TCP requests from a simulated lift's board.

use std::{
    future::{Ready, ready},
    sync::Arc,
};

use hoistway_gateway::{Bus, Cell, Device, Poll, Span, Table, Write};
use parking_lot::Mutex;
use tokio::net::{TcpListener, TcpStream};
use tokio_modbus::{
    ExceptionCode, Request, Response, SlaveRequest,
    server::{Service, tcp::Server},
};

use super::site::Wiring;

#[derive(Clone)]
struct Devices {
    bus: Bus,
    wiring: Arc<Mutex<Wiring>>,
}

pub(super) async fn serve(listener: TcpListener, bus: Bus, wiring: Arc<Mutex<Wiring>>) {
    let devices = Devices { bus, wiring };
    let accept = |socket: TcpStream, _| {
        ready(socket.set_nodelay(true).map(|()| Some((devices.clone(), socket))))
    };
    if let Err(error) = Server::new(listener).serve(&accept, drop).await {
        tracing::error!(%error, "the simulated devices no longer answer");
    }
}

impl Service for Devices {
    type Request = SlaveRequest<'static>;
    type Response = Response;
    type Exception = ExceptionCode;
    type Future = Ready<Result<Response, ExceptionCode>>;

    fn call(&self, SlaveRequest { slave, request }: Self::Request) -> Self::Future {
        let device = Device { bus: self.bus.clone(), unit: slave };
        let poll = |writes, reads| {
            let values = self.wiring.lock().poll(&device, &Poll { writes, reads });
            values.map(|it| it.concat()).map_err(|_| ExceptionCode::IllegalDataAddress)
        };
        let read = |table, address, count| poll(Vec::new(), vec![Span { table, address, count }]);
        let write = |table, address, value| {
            poll(vec![Write { cell: Cell { table, address, bit: None }, value }], Vec::new())
        };
        let bits = |values: Vec<u16>| values.into_iter().map(|value| value != 0).collect();
        ready(match request {
            Request::ReadCoils(address, count) => {
                read(Table::Coil, address, count).map(bits).map(Response::ReadCoils)
            }
            Request::ReadDiscreteInputs(address, count) => {
                read(Table::Discrete, address, count).map(bits).map(Response::ReadDiscreteInputs)
            }
            Request::ReadInputRegisters(address, count) => {
                read(Table::Input, address, count).map(Response::ReadInputRegisters)
            }
            Request::ReadHoldingRegisters(address, count) => {
                read(Table::Holding, address, count).map(Response::ReadHoldingRegisters)
            }
            Request::WriteSingleCoil(address, is_on) => write(Table::Coil, address, is_on.into())
                .map(|_| Response::WriteSingleCoil(address, is_on)),
            Request::WriteSingleRegister(address, value) => write(Table::Holding, address, value)
                .map(|_| Response::WriteSingleRegister(address, value)),
            _ => Err(ExceptionCode::IllegalFunction),
        })
    }
}
