"""The dashboard in a real browser, against a real daemon."""
import math
import subprocess
import urllib.parse

import pytest
from selenium.webdriver import ActionChains, Keys

from browser import Page, start_chromium
from harness import line_topology, quote, wait_until

pytestmark = pytest.mark.release
ADMIN, READER = "admin-0123456789abcdef", "reader-0123456789abcdef"


@pytest.fixture(scope="module")
def chromium():
    with start_chromium() as driver:
        yield driver


@pytest.fixture
def page(chromium):
    page = Page(chromium)
    page.emulate()
    yield page
    chromium.get("about:blank")
    assert page.errors() == []


def visit(page, daemon, **choice):
    page.driver.get(f"{daemon.url}/#{urllib.parse.urlencode(choice)}")


def plan_line(daemon):
    """r1 - r2 - r3 - origin, with room for one name each. /a goes to r1, /b to r2 and /c to r3, so
    the 100 requests cost 30 * 1 + 15 * 2 + 5 * 8 = 100, where they would cost 800 uncached."""
    daemon.patch("/v1/policy", {"demand": "observed", "interval_s": 3600})
    daemon.put("/v1/topology", line_topology(capacity=1))
    daemon.report("r1", {"/a": 50, "/b": 30, "/c": 15, "/d": 5})
    daemon.solve()
    for router in "r1", "r2", "r3":
        daemon.put(f"/v1/routers/{router}/status", {"table": 1, "filled": 1})
    return daemon


@pytest.fixture
def line(start_daemon):
    return plan_line(start_daemon())


def names_at(daemon, router):
    return [item["name"] for item in daemon.table(router)["cache"]]


def marked(page, selector):
    return sorted(page.each(f"#map .marker{selector}", "element.dataset.router"))


def place_of(page, router):
    """The middle of its marker, once the map has been drawn."""
    page.driver.execute_async_script("requestAnimationFrame(arguments[0])")
    return page.each(f"[data-router={router}]", "(({e, f}) => [e, f])(element.getCTM())")[0]


def test_an_empty_daemon_says_what_to_do_and_that_works(page, start_daemon):
    daemon = start_daemon()
    daemon.patch("/v1/policy", {"paused": True})
    visit(page, daemon)
    for step in "describe your network", "report some requests", "Reports are arriving":
        page.wait_for("#guide", step)
        command = page.each("#guide pre", "element.innerText")[0]
        subprocess.run(f"{command} --fail --noproxy '*'", shell=True, check=True,
                       capture_output=True)
    page.wait_for("#figures", "100.0%")
    assert page.text("#guide") == ""


def test_it_shows_the_network_and_follows_it(page, line):
    visit(page, line)
    page.wait_for("#verdict", "Healthy")
    assert page.each("#figures b", "element.innerText")[:3] == ["87.5%", "1.00", "95.0%"]
    assert [row[:2] + row[3:] for row in page.rows("#inspector")] == [
        ["r1", "ok", "50.0%"], ["r2", "ok", "30.0%"], ["r3", "ok", "15.0%"],
        ["origin", "unused", "–"]]
    assert {row[0].removesuffix(" ✓"): row[2] for row in page.rows("#solvers")[1:-1]} == {
        candidate["solver"]: f"{candidate['mean_cost']:.2f}"
        for candidate in line.get("/v1/plans/1").json["candidates"]}
    resources = page.script("return performance.getEntriesByType('resource').map((r) => r.name)")
    assert resources and all(url.startswith(f"{line.url}/") for url in resources)

    page.find("#inspector input").send_keys("r")
    line.report("r3", {"/e": 100})
    line.solve()
    line.put("/v1/routers/r2/status", {"error": "the disk is full"})
    page.wait_for("#verdict", "1 router failing")
    assert marked(page, ".failing") == ["r2"]
    assert page.rows("#last-change") == [["r3", "/e", "/c"]]
    assert [row[0] for row in page.rows("#history")] == ["2", "1"]
    page.wait_for("#cost-chart", "plan 0.950")
    page.wait_for("#hit-chart", "90.0%")
    page.type("2")  # the updates left the field its text and the focus
    assert [row[0] for row in page.rows("#inspector")] == ["r2"]

    page.find("[data-router=r2]").click()
    page.wait_for("#inspector", "/b")
    assert "the disk is full" in page.text("#inspector")

    line.stop()
    page.wait_for("#verdict", "Not up to date")
    line.start()
    page.wait_for("#verdict", "1 router failing")


def test_a_name_is_traced_by_keyboard(page, line):
    visit(page, line)
    page.wait_for("#verdict", "Healthy")
    page.type("/", "/b", Keys.ENTER)
    page.wait_for("#inspector", line.get("/v1/explain?name=/b").json["why"])
    assert marked(page, ".copy") == ["r2"]
    assert marked(page, ".served") == ["origin", "r1", "r3"]
    assert page.rows("#copies") == [["r2", "30", "210"]]
    assert page.rows("#served")[0] == ["r1", "r2", "30", "1.00"]

    page.tab_to("#copies a")
    page.type(Keys.ENTER)
    page.wait_for("#inspector", "1 of 1 item placed")
    assert marked(page, ".chosen") == ["r2"]
    page.type(Keys.ESCAPE)
    page.wait_for("#inspector h2", "Routers")


def confirm(page, daemon, label, shown, toast):
    """The dialog must show the dry run while nothing has changed yet."""
    def state():
        return [daemon.get(f"/v1/{path}").etag for path in ("topology", "plans/current", "policy")]

    before = state()
    page.press(label)
    page.wait_for("#preview", "Cost per request")
    assert page.rows("#preview")[0][1:] == shown
    assert state() == before
    page.find("#preview .primary").click()
    page.wait_for("#toast", toast)
    assert state() != before


def test_an_admin_steers_and_sees_each_change_first(page, line):
    visit(page, line, name="/d")
    line.report("r3", {"/e": 100})
    confirm(page, line, "Solve now…", ["1.00", "0.950"], "Plan 2 is published")
    assert names_at(line, "r3") == ["/e"]

    # Plan 1 cost 1.00 in its day; /e now adds 100 * 6 to the 100, among 200 requests.
    confirm(page, line, "Restore plan 1", ["0.950", "3.50"], "restored as plan 3")
    assert names_at(line, "r3") == ["/c"]
    confirm(page, line, "Resume…", ["3.50", "0.950"], "resumed")
    line.solve()
    page.wait_for("#health", "Plan 4")
    confirm(page, line, "Pause…", ["0.950", "0.950"], "paused")
    page.wait_for("#controls", "Resume…")
    assert line.get("/v1/policy").json["paused"]

    page.find("#pin-router").send_keys("at r2")
    confirm(page, line, "Pin…", ["0.950", "1.83"], "/d is pinned")
    assert line.get("/v1/policy").json["rules"] == [{"pin": "/d", "routers": ["r2"]}]
    line.solve()
    page.wait_for("#figures", "1.83")

    page.press("Unpin…")
    line.patch("/v1/policy", {"rules": [{"pin": "/d", "routers": ["r2"]}, {"exclude": "/x"}]})
    page.press("Unpin", within="#preview")
    page.wait_for("#preview", "changed meanwhile")
    page.type(Keys.ESCAPE)
    assert len(line.get("/v1/policy").json["rules"]) == 2

    visit(page, line, router="r1")
    confirm(page, line, "Drain…", ["1.83", "3.83"], "r1 is draining")
    assert line.get("/v1/routers/r1").json["state"] == "draining"
    page.wait_for("#inspector", "Activate…")
    assert marked(page, ".draining") == ["r1"]


def test_a_token_decides_what_is_offered(page, start_daemon, tmp_path):
    (tmp_path / "tokens").write_text(f"admin {ADMIN}\nread-only {READER}\n")
    (tmp_path / "tokens").chmod(0o600)
    daemon = plan_line(start_daemon("--token-file", tmp_path / "tokens", token=ADMIN))
    visit(page, daemon, router="r1")
    page.wait_for("#sign-in", "Sign in")
    page.type("not-one-of-its-tokens", Keys.ENTER)
    page.wait_for("#token-error", "token")
    page.type(READER, Keys.ENTER)
    page.wait_for("#inspector", "/a")
    assert "…" not in page.text("button")

    page.press("Sign out")
    page.wait_for("#sign-in", "Sign in")
    assert "r1" not in page.text("body")
    page.type(ADMIN, Keys.ENTER)
    confirm(page, daemon, "Pause…", ["1.00", "1.00"], "paused")


def test_names_stay_text_and_fit_a_narrow_screen(page, start_daemon):
    router, name = "<b id=made>a/b?c#d%</b>", "/<img id=made src=x> &amp;+\"'" + "long" * 100
    daemon = start_daemon()
    daemon.patch("/v1/policy", {"demand": "observed", "interval_s": 3600})
    daemon.put("/v1/topology", {
        "nodes": [{"id": router, "capacity": 1, "labels": {"name": router, router: router}},
                  {"id": "__proto__"}],
        "links": [{"source": router, "target": "__proto__"}], "origins": [{"node": "__proto__"}]})
    for counts in {"constructor": 1}, {name: 5}:
        daemon.report(router, counts)
        daemon.solve()
    daemon.put(f"/v1/routers/{quote(router)}/status", {"error": name})

    def check(selector, text):
        page.wait_for(selector, text)
        assert page.each("#made", "1") == []
        assert page.script("return document.documentElement.scrollWidth") <= 360

    page.emulate(width=360, height=740)
    visit(page, daemon)
    check("#last-change", name)
    assert marked(page, "") == [router, "__proto__"]
    page.find("#inspector a.router").click()
    check("#inspector table", name)
    page.find("#inspector a.name").click()
    check("#copies", router)
    page.press("Pin…")
    check("#preview", name)


def test_the_theme_follows_the_system_until_it_is_switched(page, start_daemon):
    def is_dark():
        colour = page.script("return getComputedStyle(document.body).backgroundColor")
        return int(colour.removeprefix("rgb(").split(",")[0]) < 128

    visit(page, start_daemon())
    assert not is_dark()
    page.emulate(scheme="dark")
    wait_until(is_dark, "the dark theme")
    page.press("Switch between light and dark")
    page.driver.refresh()
    assert not is_dark()


def test_a_thousand_nodes_can_be_explored(page, start_daemon):
    daemon = start_daemon()
    daemon.patch("/v1/policy", {"solvers": ["local"], "interval_s": 3600})
    daemon.put("/v1/topology", {
        "nodes": [{"id": f"n{node}", "capacity": 1} for node in range(1000)],
        "links": [{"source": f"n{node}", "target": f"n{node // 3}"} for node in range(1, 1000)],
        "origins": [{"node": "n0"}]})
    daemon.report("n999", {"/a": 1})
    daemon.solve()
    visit(page, daemon)
    page.wait_for("#inspector", "And 900 more")
    assert len(marked(page, "")) == 1000

    start, span = place_of(page, "n0"), math.dist(place_of(page, "n0"), place_of(page, "n999"))
    ActionChains(page.driver).drag_and_drop_by_offset(page.find("#map"), 50, 30).perform()
    assert place_of(page, "n0") == pytest.approx([start[0] + 50, start[1] + 30], abs=1)
    page.type("+", Keys.ARROW_LEFT)
    zoomed = math.dist(place_of(page, "n0"), place_of(page, "n999"))
    assert zoomed == pytest.approx(1.5 * span, abs=1)
    page.type("0")
    assert place_of(page, "n0") == pytest.approx(start, abs=1)

    page.find("#inspector input").send_keys("n999", Keys.TAB, Keys.ENTER)
    page.wait_for("#inspector table", "/a")
    assert marked(page, ".chosen") == ["n999"]
