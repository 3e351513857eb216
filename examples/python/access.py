"""How the examples reach their controller: in plain text, or by mutual TLS."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import grpc


def parse_args(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """Add the flags that the `hoistway` commands have for this, and read the command line."""
    parser.add_argument("--controller", default="127.0.0.1:7400")
    parser.add_argument("--group", default="")
    for flag, about in [
        ("--tls-ca", "the certificate of the authority that signed the controller's"),
        ("--tls-cert", "this program's certificate, which carries its role"),
        ("--tls-key", "the private key of that certificate"),
    ]:
        parser.add_argument(flag, type=Path, metavar="FILE", help=about)
    args = parser.parse_args()
    files = [args.tls_ca, args.tls_cert, args.tls_key]
    if any(files) and not all(files):
        parser.error("give all of --tls-ca, --tls-cert and --tls-key, or none")
    try:
        credentials(args)
    except OSError as error:
        parser.error(f"{error.filename}: {error.strerror}")
    return args


def credentials(args: argparse.Namespace) -> grpc.ChannelCredentials | None:
    """What the TLS files hold now."""
    if not args.tls_ca:
        return None
    return grpc.ssl_channel_credentials(
        root_certificates=args.tls_ca.read_bytes(),
        private_key=args.tls_key.read_bytes(),
        certificate_chain=args.tls_cert.read_bytes(),
    )


def connect(args: argparse.Namespace, options: Sequence[tuple[str, int]] = ()) -> grpc.Channel:
    """A new channel. It reads the files again, so it shows a certificate that was renewed."""
    if tls := credentials(args):
        return grpc.secure_channel(args.controller, tls, options)
    return grpc.insecure_channel(args.controller, options)
