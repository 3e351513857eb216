"""Runs the commands of the Kubernetes pods as processes, on loopback."""

import re
import shutil
import ssl
import urllib.error
import urllib.request

from conftest import BINARY, Controller, hoistway, wait_for

MEMBERS = ["etcd-0", "etcd-1", "etcd-2"]


class Pods:
    """Each port of a pod becomes a free one, and each of its volumes becomes a folder."""

    def __init__(self, site, items, certs):
        self.site, self.items, self.certs, self.addresses = site, items, certs, {}
        own = self.etcd_certs = site.folder / "etcd-certs"
        hoistway("certs", "--out", own, "--host", *(f"{name}.etcd" for name in MEMBERS))
        # As docs/running-a-standby.md makes them.
        self.secret("hoistway-certs", certs, "controller", "controller")
        self.secret("hoistway-etcd-member", own, "controller", "member")
        self.secret("hoistway-etcd-client", own, "viewer", "client")

    def secret(self, name, certs, holder, renamed):
        folder = self.folder(name)
        shutil.copy(certs / "ca.pem", folder)
        for kind in ["pem", "key"]:
            shutil.copy(certs / f"{holder}.{kind}", folder / f"{renamed}.{kind}")

    def folder(self, name):
        (self.site.folder / name).mkdir(exist_ok=True)
        return self.site.folder / name

    def claim(self, pod, volume):
        return self.folder(f"{volume}-{pod}")

    def address(self, pod, port):
        if (pod, str(port)) not in self.addresses:
            self.addresses[pod, str(port)] = self.site.address()
        return self.addresses[pod, str(port)]

    def find(self, kind, name):
        [item] = [it for it in self.items if (it["kind"], it["metadata"]["name"]) == (kind, name)]
        return item

    def stateful_set(self, pod):
        return self.find("StatefulSet", pod.split("-")[0])["spec"]

    def container(self, pod):
        return self.stateful_set(pod)["template"]["spec"]["containers"][0]

    def mounts(self, pod):
        """The folder that stands for each path at which the pod has a volume."""
        spec = self.stateful_set(pod)
        claims = [it["metadata"]["name"] for it in spec.get("volumeClaimTemplates", [])]
        folders = {name: self.claim(pod, name) for name in claims}
        for volume in spec["template"]["spec"].get("volumes", []):
            secret = volume.get("secret", {}).get("secretName")
            folders[volume["name"]] = self.folder(secret or f"{volume['name']}-{pod}")
        return {it["mountPath"]: folders[it["name"]] for it in self.container(pod)["volumeMounts"]}

    def localise(self, pod, text):
        mounts = self.mounts(pod)
        text = text.replace("$(NAME)", pod)
        text = re.sub(r"0\.0\.0\.0:(\d+)", lambda it: self.address(pod, it[1]), text)
        text = re.sub(r"(etcd-\d)\.etcd:(\d+)", lambda it: self.address(it[1], it[2]), text)
        return re.sub("|".join(mounts), lambda it: str(mounts[it[0]]), text)

    def command(self, pod):
        container = self.container(pod)
        words = container.get("command", [str(BINARY)]) + container.get("args", [])
        return [words[0], *(self.localise(pod, word) for word in words[1:])]

    def listening_urls(self, pod):
        flags = [word for word in self.command(pod) if word.startswith("--listen-")]
        return [url for flag in flags for url in flag.split("=")[1].split(",")]

    def start_member(self, pod):
        return self.site.spawn(*self.command(pod))

    def start_etcd(self):
        members = {pod: self.start_member(pod) for pod in MEMBERS}
        for pod in MEMBERS:
            self.await_ready(pod)
        return members

    def start_controller(self, pod):
        [settings] = [it["data"] for it in self.items if it["kind"] == "ConfigMap"]
        for name, text in settings.items():
            (self.mounts(pod)["/etc/hoistway"] / name).write_text(self.localise(pod, text))
        controller = self.site.spawn(*self.command(pod), "--log-format=json", kind=Controller)
        controller.grpc = self.address(pod, 7400)
        return controller

    def probe(self, pod, kind):
        container = self.container(pod)
        asked = container[kind]["httpGet"]
        named = {it["name"]: it["containerPort"] for it in container.get("ports", [])}
        address = self.address(pod, named.get(asked["port"], asked["port"]))
        return self.status(f"{asked['scheme'].lower()}://{address}{asked['path']}", self.certs)

    def await_ready(self, pod):
        wait_for(f"{pod} to be ready", lambda: self.probe(pod, "readinessProbe") == 200)

    @staticmethod
    def status(url, certs=None, holder=None):
        """The status of a GET, or None if the connection is refused."""
        context = ssl.create_default_context(cafile=certs and certs / "ca.pem")
        if holder:
            context.load_cert_chain(f"{holder}.pem", f"{holder}.key")
        try:
            return urllib.request.urlopen(url, context=context).status
        except urllib.error.HTTPError as refusal:
            return refusal.code
        except OSError:
            return None
