"""A real etcd on loopback, and `etcdctl` to look into it."""

import base64
import json
import subprocess

from conftest import wait_for


class Etcd:
    def __init__(self, site, size=1, certs=None, settings=None):
        """With `certs`, a folder from `hoistway certs`, it wants TLS and a client's certificate."""
        self.site, self.certs, self.settings = site, certs, settings or {}
        self.addresses = [site.address() for _ in range(size)]
        self.urls = [f"{'https' if certs else 'http'}://{address}" for address in self.addresses]
        self.peers = {f"m{n}": f"http://{site.address()}" for n in range(size)}
        self.start()

    def start(self):
        """Starts every member, with the data that it had before."""
        members = zip(self.peers, self.urls, strict=True)
        self.members = [self.start_member(name, url) for name, url in members]
        wait_for("etcd", lambda: self.ctl("endpoint", "health", check=False).returncode == 0)

    def start_member(self, name, url):
        settings = {
            "name": name,
            "data-dir": self.site.folder / f"etcd-{name}",
            "listen-client-urls": url,
            "advertise-client-urls": url,
            "listen-peer-urls": self.peers[name],
            "initial-advertise-peer-urls": self.peers[name],
            "initial-cluster": ",".join(f"{name}={url}" for name, url in self.peers.items()),
        }
        if self.certs:
            settings["client-cert-auth"] = "true"
            settings |= self.files("controller", "trusted-ca-file", "cert-file", "key-file")
        return self.site.spawn("etcd", *as_flags(settings | self.settings))

    def files(self, holder, ca, cert, key):
        """The settings with these three names that give `holder`'s credentials, if it needs any."""
        names = {ca: "ca.pem", cert: f"{holder}.pem", key: f"{holder}.key"}
        return {setting: self.certs / name for setting, name in names.items() if self.certs}

    def flags(self, prefix="/hoistway"):
        """What points a `hoistway` command at a set in this etcd."""
        credentials = as_flags(self.files("controller", "etcd-ca", "etcd-cert", "etcd-key"))
        return ["--etcd", ",".join(self.urls), "--etcd-prefix", prefix, *credentials]

    def controller(self, *flags, prefix="/hoistway", buildings=("office",)):
        flags = ["--building", *buildings, *self.flags(prefix), *flags]
        return self.site.controller(*flags)

    def ctl(self, *arguments, stdin=None, check=True):
        credentials = as_flags(self.files("operator", "cacert", "cert", "key"))
        command = ["etcdctl", "--endpoints", ",".join(self.urls), *credentials, *arguments]
        done = subprocess.run(list(map(str, command)), input=stdin, capture_output=True, text=True)
        assert done.returncode == 0 or not check, done.stderr
        return done

    def json(self, *arguments):
        return json.loads(self.ctl(*arguments, "--write-out=json").stdout)

    def put(self, key, value):
        self.ctl("put", key, stdin=value)

    def keys(self, prefix):
        """Each key with its `value`, its `mod_revision`, and its `lease` if it has one."""
        found = self.json("get", "--prefix", prefix).get("kvs", [])
        return {text(it["key"]): it | {"value": text(it.get("value", ""))} for it in found}

    def leader(self):
        """The process of the member that leads."""

        def find():
            statuses = {it["Endpoint"]: it["Status"] for it in self.json("endpoint", "status")}
            for url, member in zip(self.urls, self.members, strict=True):
                if statuses[url].get("leader") == statuses[url]["header"]["member_id"]:
                    return member

        return wait_for("a leader in etcd", find)


def as_flags(settings):
    return [f"--{name}={value}" for name, value in settings.items()]


def text(encoded):
    return base64.b64decode(encoded).decode()
