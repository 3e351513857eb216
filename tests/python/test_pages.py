"""The pages of size, simulate and compare in Chromium."""

import pytest
from conftest import hoistway

COMMANDS = [
    "size --cars 5..6 --keypads none,all --bco",
    "simulate --pattern lunch --rate 11%",
    "compare --pattern lunch --rate 11% --runs 2 --evaluations 50",
]
# A phone, a tablet, a narrow window and a desk, and then A4 less its margins.
VIEWS = [("screen", 360), ("screen", 830), ("screen", 960), ("screen", 1280), ("print", 672)]


@pytest.mark.parametrize("command", COMMANDS)
def test_nothing_is_cut_off_and_each_chart_shows_once(command, page, tmp_path):
    path = tmp_path / "page.html"
    quick = ["--building", "office", "--dispatcher", "eta", "--minutes", 30]
    hoistway(*command.split(), *quick, "--html", path)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    assert requests == [path.as_uri()]
    for media, width in VIEWS:
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width, (media, width)
        assert page.locator("section svg:visible").count() == page.locator("section").count() > 0
