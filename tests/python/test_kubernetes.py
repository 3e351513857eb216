"""The manifests in deploy/kubernetes, against a real API server on loopback.

There is no node, so no pod runs. The stage `kubernetes` installs the programs.
"""

import json
import secrets
import shutil
import subprocess

import pytest
from conftest import ROOT, TARGET, Site, wait_for
from etcd import Etcd, as_flags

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


def spoilt(folder, right, wrong):
    """A copy of the manifests, with a mistake in the controller's."""
    shutil.copytree(MANIFESTS, folder, dirs_exist_ok=True)
    path = folder / "controller.yaml"
    path.write_text(path.read_text().replace(right, wrong))
    return folder


def test_the_manifests_and_their_pods_are_admitted(cluster):
    namespace = cluster.restricted_namespace("lifts")
    cluster.kubectl("apply", *STRICT, namespace, "--kustomize", MANIFESTS)
    created = cluster.create(*cluster.first_pods(namespace))
    assert created.stdout == "pod/controller-0 created\npod/etcd-0 created\n"


def test_a_misspelt_field_would_be_refused(cluster, tmp_path):
    namespace = cluster.restricted_namespace("misspelt")
    manifests = spoilt(tmp_path, "livenessProbe", "livelinessProbe")
    applied = cluster.kubectl("apply", *STRICT, namespace, "--kustomize", manifests, check=False)
    assert applied.returncode == 1
    assert 'unknown field "spec.template.spec.containers[0].livelinessProbe"' in applied.stderr


def test_a_pod_that_is_not_restricted_would_be_refused(cluster, tmp_path):
    namespace = cluster.restricted_namespace("privileged")
    manifests = spoilt(tmp_path, "Escalation: false", "Escalation: true")
    applied = cluster.kubectl("apply", *STRICT, namespace, "--kustomize", manifests, check=False)
    assert applied.returncode == 1
    assert 'would violate PodSecurity "restricted' in applied.stderr
    created = cluster.create(*cluster.first_pods(namespace), check=False)
    assert (created.returncode, created.stdout) == (1, "pod/etcd-0 created\n")
    assert '"controller-0" is forbidden: violates PodSecurity "restricted' in created.stderr
