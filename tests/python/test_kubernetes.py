"""The manifests in deploy/kubernetes, against a real API server on loopback.

There is no node, so no pod runs, but their commands are run on loopback. The stage `kubernetes`
installs the programs.
"""

import json
import secrets
import shutil
import subprocess

import pytest
from conftest import ROOT, TARGET, Site, flags, hoistway, wait_for
from etcd import Etcd, as_flags
from pods import MEMBERS, Pods

PROGRAMS = TARGET / "kubernetes/bin"
MANIFESTS = ROOT / "deploy/kubernetes"
# Pod Security refuses a pod, but only warns of a workload's template.
STRICT = ["--validate=strict", "--warnings-as-errors"]


class Cluster:
    def __init__(self, site):
        self.folder, address, token = site.folder, site.address(), secrets.token_hex()
        host, port = address.split(":")
        key, tokens = self.folder / "accounts.key", self.folder / "tokens.csv"
        subprocess.run(["openssl", "ecparam", "-genkey", "-name", "P-256", "-out", key], check=True)
        tokens.write_text(f"{token},admin,admin,system:masters\n")
        settings = {
            "etcd-servers": Etcd(site).urls[0],
            "bind-address": host,
            "advertise-address": host,
            "secure-port": port,
            "permit-address-sharing": "true",  # `site` holds the port.
            "endpoint-reconciler-type": "none",  # Any other refuses a loopback address.
            "cert-dir": self.folder,
            "token-auth-file": tokens,
            "authorization-mode": "RBAC",
            "service-account-issuer": f"https://{address}",
            "service-account-key-file": key,
            "service-account-signing-key-file": key,
            "service-cluster-ip-range": "192.0.2.0/24",
        }
        server = site.spawn(PROGRAMS / "kube-apiserver", *as_flags(settings))
        # Whoever runs this may have a cluster of their own, which must never be reached.
        self.access = {
            "kubeconfig": "/dev/null",
            "cache-dir": self.folder / "cache",
            "server": f"https://{address}",
            "certificate-authority": self.folder / "apiserver.crt",
            "token": token,
        }

        def is_ready():
            assert server.child.poll() is None, "the API server ended"
            return self.kubectl("get", "--raw=/readyz", check=False).returncode == 0

        wait_for("the API server", is_ready)

    def kubectl(self, *arguments, stdin=None, check=True):
        command = [PROGRAMS / "kubectl", *as_flags(self.access), *arguments]
        done = subprocess.run(command, input=stdin, capture_output=True, text=True)
        assert done.returncode == 0 or not check, done.stderr
        return done

    def create(self, *items, check=True):
        listed = json.dumps({"apiVersion": "v1", "kind": "List", "items": items})
        return self.kubectl("create", *STRICT, "--filename=-", stdin=listed, check=check)

    def restricted_namespace(self, name):
        labels = {f"pod-security.kubernetes.io/{it}": "restricted" for it in ["enforce", "warn"]}
        # The account would come from the controller manager, which does not run here.
        account = resource("ServiceAccount", name="default", namespace=name)
        self.create(resource("Namespace", name=name, labels=labels), account)
        return f"--namespace={name}"

    def render(self, manifests=MANIFESTS):
        """What the server makes of the manifests."""
        applied = self.kubectl("apply", "--dry-run=server", "-o=json", "--kustomize", manifests)
        return json.loads(applied.stdout)["items"]

    def first_pods(self, namespace):
        """What Kubernetes would make of each StatefulSet."""
        found = self.kubectl("get", "statefulsets", namespace, "--output=json")
        return [first_pod(it) for it in json.loads(found.stdout)["items"]]


def resource(kind, **metadata):
    return {"apiVersion": "v1", "kind": kind, "metadata": metadata}


def first_pod(stateful_set):
    owner, template = stateful_set["metadata"], stateful_set["spec"]["template"]
    name, spec = f"{owner['name']}-0", template["spec"]
    for claim in stateful_set["spec"].get("volumeClaimTemplates", []):
        volume = claim["metadata"]["name"]
        source = {"persistentVolumeClaim": {"claimName": f"{volume}-{name}"}}
        spec.setdefault("volumes", []).append({"name": volume, **source})
    labels = template["metadata"]["labels"]
    return resource("Pod", name=name, namespace=owner["namespace"], labels=labels) | {"spec": spec}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("cluster")) as site:
        yield Cluster(site)


def edited(folder, old, new, file="controller.yaml"):
    """A copy of the manifests, with one change."""
    shutil.copytree(MANIFESTS, folder, dirs_exist_ok=True)
    path = folder / file
    path.write_text(path.read_text().replace(old, new))
    return folder


def test_the_manifests_and_their_pods_are_admitted(cluster):
    namespace = cluster.restricted_namespace("lifts")
    cluster.kubectl("apply", *STRICT, namespace, "--kustomize", MANIFESTS)
    created = cluster.create(*cluster.first_pods(namespace))
    assert created.stdout == "pod/controller-0 created\npod/etcd-0 created\n"


def test_a_misspelt_field_would_be_refused(cluster, tmp_path):
    namespace = cluster.restricted_namespace("misspelt")
    manifests = edited(tmp_path, "livenessProbe", "livelinessProbe")
    applied = cluster.kubectl("apply", *STRICT, namespace, "--kustomize", manifests, check=False)
    assert applied.returncode == 1
    assert 'unknown field "spec.template.spec.containers[0].livelinessProbe"' in applied.stderr


def test_a_pod_that_is_not_restricted_would_be_refused(cluster, tmp_path):
    namespace = cluster.restricted_namespace("privileged")
    manifests = edited(tmp_path, "Escalation: false", "Escalation: true")
    applied = cluster.kubectl("apply", *STRICT, namespace, "--kustomize", manifests, check=False)
    assert applied.returncode == 1
    assert 'would violate PodSecurity "restricted' in applied.stderr
    created = cluster.create(*cluster.first_pods(namespace), check=False)
    assert (created.returncode, created.stdout) == (1, "pod/etcd-0 created\n")
    assert '"controller-0" is forbidden: violates PodSecurity "restricted' in created.stderr


@pytest.fixture
def pods(site, cluster, certs):
    return Pods(site, cluster.render(), certs)


def test_etcd_lets_in_only_the_certificates_of_its_own_authority(pods, certs):
    pods.start_etcd()
    client, member = pods.etcd_certs / "viewer", pods.etcd_certs / "controller"
    strangers = [None, certs / "office-car-A", certs / "office-panel", certs / "controller"]

    def admitted(port, holders):
        url = f"https://{pods.address('etcd-0', port)}/version"
        return [pods.status(url, pods.etcd_certs, holder) == 200 for holder in holders]

    assert admitted(2479, [client, *strangers]) == [True, False, False, False, False]
    assert admitted(2480, [member, client, *strangers]) == [True, False, False, False, False, False]
    plain = [url for url in pods.listening_urls("etcd-0") if not url.startswith("https:")]
    assert [pods.status(f"{url}/version") for url in plain] == [404]


def test_a_controller_keeps_a_journal_on_its_claim_and_is_ready_only_with_etcd(pods, certs):
    members = pods.start_etcd()
    active = pods.start_controller("controller-0")
    pods.await_ready("controller-0")
    active.logged("this controller is active")
    pods.start_controller("controller-1")
    pods.await_ready("controller-1")
    active.store("service", "B", "out", *flags(certs, "operator"))
    active.stop()
    [data_dir] = pods.claim("controller-0", "data").iterdir()
    assert "car B is taken out" in hoistway("events", "--data-dir", data_dir).stdout

    for member in members.values():
        member.kill()
    wait_for("the probe to fail", lambda: pods.probe("controller-1", "readinessProbe") == 503)
    assert pods.probe("controller-1", "livenessProbe") == 200


def succeeded(command):
    done = subprocess.run(command, capture_output=True, text=True)
    return done.returncode == 0 and done


def test_a_plain_etcd_is_moved_to_tls_while_it_serves(pods, cluster, site, tmp_path):
    """The steps of CHANGELOG.md. After each restart, etcd must take a write."""

    def plain_etcd(name):
        peers = ",".join(f"{it}=http://{it}.etcd:2380" for it in MEMBERS)
        settings = {
            "name": name,
            "data-dir": "/data/etcd",
            "listen-client-urls": "http://0.0.0.0:2379",
            "advertise-client-urls": f"http://{name}.etcd:2379",
            "listen-peer-urls": "http://0.0.0.0:2380",
            "initial-advertise-peer-urls": f"http://{name}.etcd:2380",
            "initial-cluster": peers,
        }
        return site.spawn("etcd", *(pods.localise(name, it) for it in as_flags(settings)))

    def ctl(*arguments, is_plain=False):
        url = "http://{}.etcd:2379" if is_plain else "https://{}.etcd:2479"
        urls = pods.localise("etcd-0", ",".join(map(url.format, MEMBERS)))
        files = {"cacert": "ca.pem", "cert": "viewer.pem", "key": "viewer.key"}
        tls = {flag: pods.etcd_certs / file for flag, file in files.items() if not is_plain}
        command = ["etcdctl", f"--endpoints={urls}", *as_flags(tls), *arguments]
        return wait_for("etcd", lambda: succeeded(command)).stdout

    def roll(manifests, step):
        pods.items = cluster.render(manifests)
        for name in reversed(MEMBERS):
            members[name].child.terminate()
            members[name].child.wait()
            members[name] = pods.start_member(name)
            pods.await_ready(name)
            ctl("put", f"/kept/{step}/{name}", "yes", is_plain=step == "both")

    members = {name: plain_etcd(name) for name in MEMBERS}
    ctl("put", "/kept/plain", "yes", is_plain=True)
    roll(edited(tmp_path / "both", "# patches:", "patches:", "kustomization.yaml"), "both")
    for line in ctl("member", "list", is_plain=True).splitlines():
        member, _, name, *_ = line.split(", ")
        url = pods.localise(name, f"https://{name}.etcd:2480")
        ctl("member", "update", member, f"--peer-urls={url}", is_plain=True)
    roll(MANIFESTS, "tls")

    assert ctl("get", "--prefix", "/kept/", "--print-value-only").split() == ["yes"] * 7
    assert "http://" not in ctl("member", "list")
    for port in [2379, 2380]:
        assert pods.status(f"http://{pods.address('etcd-0', port)}/version") is None
