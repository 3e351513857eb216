"""Mounts that only one test's programs see, and that go when those programs end."""

import subprocess

from conftest import wait_for


class Mounts:
    """A mount namespace. It needs root, or a system that allows user namespaces."""

    def __init__(self, site):
        unshare = ["unshare", "--map-root-user", "--mount"]
        holder = site.spawn(*unshare, "sh", "-c", "echo ready; exec cat")
        wait_for("a namespace", lambda: holder.out.read_text() or holder.child.poll() is not None)
        assert holder.child.poll() is None, f"no mount namespace: {holder.err.read_text()}"
        target = f"--target={holder.child.pid}"
        self.enter = ["nsenter", target, "--user", "--mount", "--preserve-credentials"]

    def run(self, *command, check=True):
        done = subprocess.run([*self.enter, *map(str, command)], capture_output=True, text=True)
        assert done.returncode == 0 or not check, done.stderr
        return done
