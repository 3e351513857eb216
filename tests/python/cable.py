"""A stand-in for the network between two programs."""

import contextlib
import socket
import threading


class Cable:
    """Relays loopback connections. Once cut, it passes nothing and tells neither end."""

    def __init__(self, to, source="127.0.0.1"):
        self.source = source
        self.to, self.whole = to.split(":"), threading.Event()
        self.whole.set()
        self.server = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.server.getsockname()[1]}"
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        while True:
            near, _ = self.server.accept()
            try:
                far = socket.create_connection(self.to, source_address=(self.source, 0))
            except OSError:
                near.close()
                continue
            for ends in [(near, far), (far, near)]:
                ends[1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                threading.Thread(target=self.relay, args=ends, daemon=True).start()

    def relay(self, source, sink):
        with contextlib.suppress(OSError):
            while (data := source.recv(65536)) and self.whole.wait():
                sink.sendall(data)
        self.whole.wait()
        with contextlib.suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)
