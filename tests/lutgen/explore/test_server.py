"""The server answers its own page only, and the page works in a browser."""

import csv
import re
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import psutil
import pytest
from browser import chromium
from CoolProp.CoolProp import PropsSI
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.expected_conditions import staleness_of
from selenium.webdriver.support.ui import Select, WebDriverWait

FORM = {
    "system": "SI",
    "basis": "mass",
    "inputs": {"p": {"text": "1", "unit": "bar"}, "T": {"text": "300", "unit": "K"}},
    "outputs": [],
}
MARKUP = "<script>document.title='run'</script><img src=x onerror=alert(1)>{{ 7 * 7 }}"


def test_only_its_own_host_and_origin_are_answered(client_for):
    client = client_for("air")
    for host in ("127.0.0.1:8000", "localhost:9000"):
        headers = {"Host": host, "Origin": f"http://{host}"}
        assert client.post("/results", json=FORM, headers=headers).status_code == 200
    for host in ("example.org", "localhost.example.org", "127.0.0.1.example.org:8000", ""):
        for path in ("/", "/page.js"):
            assert client.get(path, headers={"Host": host}).status_code == 400
        assert client.post("/results", json=FORM, headers={"Host": host}).status_code == 400
    for origin in ("http://example.org", "null", "http://localhost:1"):
        assert client.post("/results", json=FORM, headers={"Origin": origin}).status_code == 403
    assert client.post("/results", data="{}", content_type="text/plain").status_code == 415
    assert client.post("/results", json=["x" * 100_000]).status_code == 413


def test_no_request_can_name_a_file(client_for):
    client = client_for("air")
    routes = {rule.rule for rule in client.application.url_map.iter_rules()}
    assert routes == {"/", "/page.css", "/page.js", "/results", "/diagram", "/place"}
    for path in ("/server.py", "/static/page.js", "/../pyproject.toml", "/%2e%2e/pyproject.toml"):
        assert client.get(path).status_code == 404
    assert client.post("/results", json=FORM | {"source": "air.toml"}).status_code == 400


def test_a_port_that_is_taken_is_one_line(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("explore", "air", "--no-browser", "--port", taken.getsockname()[1])
    assert done.status == 2 and "leave --port out" in done.err


@pytest.fixture
def served(tmp_path):
    """The address of the real command, on CO2 with markup in its description."""
    (tmp_path / "co2.toml").write_text(
        f'[fluid]\ncomposition = {{ CO2 = 1 }}\ndescription = "{MARKUP}"\n'
    )
    command = [sys.executable, "-m", "lutgen", "explore", "co2.toml", "--no-browser"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            sockets = [each.laddr for each in psutil.Process(server.pid).net_connections()]
            assert sockets == [("127.0.0.1", urlsplit(address).port)]
            yield address
            server.send_signal(signal.SIGINT)
            assert server.wait(60) == 0
        finally:
            server.kill()


class Page:
    def __init__(self, driver):
        self.driver = driver

    def __getitem__(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def choose(self, selector, text):
        Select(self[selector]).select_by_visible_text(text)
        self.settle()

    def settle(self):
        WebDriverWait(self.driver, 120, 0.05).until(
            lambda driver: len(driver.find_elements(By.CSS_SELECTOR, "[aria-busy=false]")) == 2
        )

    def type(self, name, unit, **fields):
        for field, text in fields.items():
            self[f"[data-name={name}] .{field}"].clear()
            self[f"[data-name={name}] .{field}"].send_keys(text)
        Select(self[f"[data-name={name}] .unit"]).select_by_value(unit)

    def click_diagram(self, right, down):
        old = self["[data-name] .value"]
        click = ActionChains(self.driver).move_to_element_with_offset(self["#picture"], right, down)
        click.click().perform()
        WebDriverWait(self.driver, 120, 0.05).until(staleness_of(old))
        self.settle()

    def rows(self):
        return list(csv.DictReader(self["#csv"].get_property("value").splitlines()))

    def marker_offset(self):
        """The middle of the one state's marker, in pixels right of and below the picture's."""
        return self.driver.execute_script(
            """
            const image = arguments[0], [width, height] = [image.naturalWidth, image.naturalHeight];
            const canvas = new OffscreenCanvas(width, height).getContext("2d");
            canvas.drawImage(image, 0, 0);
            const pixels = new Uint32Array(canvas.getImageData(0, 0, width, height).data.buffer);
            const isMark = (k) => pixels[k] === 0xff5b11d0;
            const inner = [...pixels.keys()].filter((k) =>
              [-3, 0, 3, -3 * width, 3 * width].every((step) => isMark(k + step)));
            const mean = (values) => values.reduce((a, b) => a + b) / values.length + 0.5;
            const shown = image.getBoundingClientRect().width / width;
            return [(mean(inner.map((k) => k % width)) - width / 2) * shown,
                    (mean(inner.map((k) => Math.floor(k / width))) - height / 2) * shown];
            """,
            self["#picture"],
        )


@pytest.mark.slow
def test_the_page_in_a_browser(served, tmp_path):
    with chromium(tmp_path / "profile") as driver:
        page = Page(driver)
        driver.get(served)
        page.settle()
        assert MARKUP in page["header"].text and driver.title.startswith("co2.toml")
        assert page.rows()[0]["status"] == "ok"

        page.choose("#system", "bar, °C, kJ")
        page.choose("#pair", "T, quality")
        page.type("T", "°C", value="-20", to="20", step="20")
        page.type("quality", "1", value="0,1")
        page["#calculate"].click()
        page.settle()
        expected = PropsSI("P", "T", [253.15, 273.15, 293.15], "Q", 0, "CO2").repeat(2) / 1e5
        assert [float(row["p [bar]"]) for row in page.rows()] == pytest.approx(expected)
        assert len(driver.find_elements(By.CSS_SELECTOR, "tbody tr")) == 6

        driver.set_permissions("clipboard-read", "granted")
        page["#copy"].click()
        WebDriverWait(driver, 60, 0.05).until(lambda _: page["#copied"].text == "Copied.")
        copied = driver.execute_script("return navigator.clipboard.readText()")
        assert copied == page["#csv"].get_property("value")

        for diagram, pair in (("p-h", "p, h"), ("T-s", "T, s"), ("p-v", "p, v")):
            page.choose("#diagram", diagram)
            page.click_diagram(-20, 30)
            assert Select(page["#pair"]).first_selected_option.text == pair
            assert page.marker_offset() == pytest.approx([-20, 30], abs=2)
            (row,) = page.rows()
            state = ("P", 1e5 * float(row["p [bar]"]), "D", float(row["rho [kg/m3]"]), "CO2")
            assert float(row["h [kJ/kg]"]) == pytest.approx(PropsSI("H", *state) / 1e3, rel=1e-6)
        assert driver.get_log("browser") == []
        loaded = driver.execute_script("return performance.getEntriesByType('resource')")
        assert loaded and all(each["name"].startswith(served) for each in loaded)

        page.type("p", "bar", value="<b>1</b>")
        page["#calculate"].click()
        page.settle()
        assert "<b>1</b>" in page["#message"].text and not page.rows()
