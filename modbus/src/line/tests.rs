use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpListener,
};

use super::*;

const READ: Span = Span { table: Table::Input, address: 0, count: 1 };
/// Units 1 and 2 each say that one register holds 7.
const SEVEN_FROM: [[u8; 7]; 2] = [[1, 4, 2, 0, 7, 0xf8, 0xf2], [2, 4, 2, 0, 7, 0xbc, 0xf2]];

fn line(bus: Bus) -> Line {
    Line { bus, patience: Duration::from_secs(4), context: None }
}

#[tokio::test]
async fn a_bridge_that_cannot_reach_its_unit_counts_as_silent() {
    let bridge = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut line = line(Bus::Tcp(bridge.local_addr().unwrap().to_string()));
    let answering = async {
        let (mut socket, mut request) = (bridge.accept().await.unwrap().0, [0; 12]);
        socket.read_exact(&mut request).await.unwrap();
        socket.write_all(&[request[0], request[1], 0, 0, 0, 3, 1, 0x84, 0x0b]).await.unwrap();
        socket
    };
    let (answer, _socket) = tokio::join!(line.read(1, READ), answering);
    assert_eq!(answer, Err(unreachable("gateway target device failed to respond")));
}

#[tokio::test]
async fn the_late_answer_of_another_unit_fails_no_request() {
    let (mut far, near) = SerialStream::pair().unwrap();
    let (path, parity) = (near.name().unwrap(), Parity::None);
    let mut line = line(Bus::Rtu { path, baud: 19200, parity, has_two_stop_bits: false });
    let answering = async {
        for frames in [SEVEN_FROM.concat(), SEVEN_FROM[1].to_vec()] {
            far.read_exact(&mut [0; 8]).await.unwrap();
            far.write_all(&frames).await.unwrap();
        }
        std::future::pending().await
    };
    tokio::select! {
        answer = line.read(2, READ) => assert_eq!(answer, Ok(vec![7])),
        () = answering => {}
    }
}
