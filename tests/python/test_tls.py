"""TLS as other programs meet it: Python's own on the HTTP address, gRPC's, and etcd's."""

import json
import os
import ssl
import subprocess
import urllib.error
import urllib.request

import pytest
from conftest import CAR, PANEL, PATIENCE_S, flags, hoistway, wait_for
from etcd import Etcd
from playwright.sync_api import expect


def status_of(url, certs, holder, body=None):
    context = ssl.create_default_context(cafile=certs / "ca.pem")
    if holder:
        context.load_cert_chain(certs / f"{holder}.pem", certs / f"{holder}.key")
    data = body and json.dumps(body).encode()
    request = urllib.request.Request(url, data, {"Content-Type": "application/json"})
    try:
        return urllib.request.urlopen(request, context=context).status
    except urllib.error.HTTPError as refusal:
        return refusal.code


@pytest.mark.parametrize("host", ["127.0.0.1", "0.0.0.0"])
def test_the_dashboard_follows_the_roles(site, certs, host):
    addresses = ["--listen", "127.0.0.1:0", "--http", f"{host}:0"]
    controller = site.start("controller", "--building", "office", *addresses, *flags(certs))
    url = controller.logged("controller listening")["dashboard"].replace("0.0.0.0", "127.0.0.1")
    holders = [None, "office-car-A", "viewer", "office-panel", "operator"]
    for path, body, expected in [
        ("healthz", None, [200, 200, 200, 200, 200]),
        ("metrics", None, [401, 403, 200, 403, 200]),
        ("dashboard/group?group=office", None, [401, 403, 200, 200, 200]),
        ("dashboard/press", {"floor": "3", "direction": "up"}, [401, 403, 403, 200, 200]),
        ("dashboard/service", {"car": "A", "in_group": False}, [401, 403, 403, 403, 200]),
    ]:
        body = body and {"group": "office", **body}
        assert [status_of(f"{url}/{path}", certs, who, body) for who in holders] == expected, path


def test_chromium_operates_the_dashboard_with_what_certs_packs_for_it(site, certs, browser):
    password = hoistway("certs", "--out", certs, "--browser", "operator").stdout.split()[-1]
    controller = site.controller("--building", "office", *flags(certs))
    url = f"https://{controller.http}"

    # What Chromium's own dialogs do: they import into this database, and remember the choice.
    store = site.folder / ".pki/nssdb"
    store.mkdir(parents=True)
    for tool in [
        ["certutil", "-N", "--empty-password"],
        ["certutil", "-A", "-n", "authority", "-t", "C,,", "-i", certs / "ca.pem"],
        ["pk12util", "-i", certs / "operator.p12", "-W", password],
    ]:
        subprocess.run([*tool, "-d", f"sql:{store}"], check=True)
    choice = {f"{url},*": {"setting": {"filters": [{}]}}}
    settings = {"content_settings": {"exceptions": {"auto_select_certificate": choice}}}
    profile = site.folder / "profile"
    (profile / "Default").mkdir(parents=True)
    (profile / "Default/Preferences").write_text(json.dumps({"profile": settings}))

    with browser.browser_type.launch_persistent_context(
        profile, executable_path="/usr/bin/chromium", env={**os.environ, "HOME": str(site.folder)}
    ) as context:
        page = context.new_page()
        page.goto(url)
        page.get_by_role("button", name="Call down at 7").click()
        expect(page.locator("#calls")).to_contain_text("7 ▼")


def test_the_example_car_answers_the_example_panel_over_tls(site, certs):
    controller = site.controller("--building", "office", "--time-scale", 20, *flags(certs))
    to = ["--controller", controller.grpc]
    panel = site.spawn(*PANEL, *to, "--floor", "7", *flags(certs, "office-panel"))
    panel.child.stdin.write(b"down\n")
    panel.child.stdin.flush()
    wait_for("the lamp", lambda: panel.out.read_text().endswith("lit: down\n"))

    impostor = site.spawn(*CAR, *to, "--car", "A", *flags(certs, "office-car-B"))
    assert impostor.child.wait(PATIENCE_S) == 1
    assert 'may not speak as car "A"' in impostor.err.read_text()

    site.spawn(*CAR, *to, "--car", "A", *flags(certs, "office-car-A"))
    wait_for("the answer", lambda: panel.out.read_text().endswith("lit: down\nlit: none\n"))


def test_the_examples_name_a_tls_flag_or_file_that_is_missing(site, certs):
    to = ["--controller", site.address()]
    for example in [[*CAR, *to, "--car", "A"], [*PANEL, *to, "--floor", "7"]]:
        for given, cause in [
            (flags(certs)[:1], "give all of"),
            (flags(certs, "nobody"), "nobody.key: No such file"),
        ]:
            process = site.spawn(*example, *given)
            assert process.child.wait(PATIENCE_S) == 2
            assert cause in process.err.read_text()


@pytest.mark.mostly_waits
@pytest.mark.parametrize(
    ("host", "authority", "cure"),
    [("127.0.0.1", "other", "trusts the ca.pem"), ("127.0.0.2", "certs", "certs --host")],
)
def test_check_car_explains_a_car_that_distrusts_it_and_sends_no_alert(
    site, certs, host, authority, cure
):
    hoistway("certs", "--building", "office", "--out", site.folder / "other")
    address = site.address().replace("127.0.0.1", host)
    checker = site.start("check-car", "--listen", address, "--wait-s", 8, "--json", *flags(certs))
    trust = f"--tls-ca={site.folder / authority / 'ca.pem'}"
    site.spawn(*CAR, "--controller", address, "--car", "A", *flags(certs, "office-car-A"), trust)
    code, report = checker.result()
    assert code == 1
    assert cure in report["duties"][0]["reason"]


def test_etcd_is_reached_over_tls_and_a_newer_store_in_it_is_refused(site, certs):
    etcd = Etcd(site, certs=certs)
    etcd.controller().await_active().store("call", 3, "up")

    etcd.put("/next/format", "99")
    second = etcd.controller(prefix="/next")
    assert second.child.wait(PATIENCE_S) == 2
    assert "/next in etcd has format 99" in second.err.read_text()
