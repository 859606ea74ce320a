"""Headless Chromium, and the dashboard as a user handles it."""
import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from harness import wait_until

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--no-proxy-server",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


def start_chromium():
    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    assert browser and driver, "Chromium is not installed; ./dev test installs it"
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    return webdriver.Chrome(service=Service(driver), options=options)


class Page:
    """Elements are named by CSS selectors. What is hidden has no text."""

    def __init__(self, driver):
        self.driver = driver
        self.script = driver.execute_script

    def emulate(self, width=1440, height=1000, scheme="light"):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "features": [{"name": "prefers-color-scheme", "value": scheme}]})

    def find(self, selector):
        return wait_until(lambda: self.driver.find_elements(By.CSS_SELECTOR, selector), selector)[0]

    def each(self, selector, expression):
        """The values of a JavaScript expression about each `element` that is displayed."""
        return self.script(f"""return [...document.querySelectorAll(arguments[0])]
            .filter((element) => element.checkVisibility()).map((element) => {expression})""",
                           selector)

    def text(self, selector):
        return "\n".join(self.each(selector, "element.innerText"))

    def rows(self, selector):
        return self.each(f"{selector} tbody tr",
                         "[...element.cells].map((cell) => cell.innerText.trim())")

    def wait_for(self, selector, text):
        try:
            wait_until(lambda: text in self.text(selector), timeout=15)
        except AssertionError:
            raise AssertionError(f"{selector} lacks {text!r}: {self.text(selector)!r}") from None

    def press(self, label, within="body"):
        """Clicks the button of that name, once there is one that can be clicked."""
        def click():
            buttons = self.each(f"{within} button:enabled",
                                "[element.ariaLabel ?? element.innerText, element]")
            try:
                return any(name == label and not button.click() for name, button in buttons)
            except StaleElementReferenceException:
                return False
        wait_until(click, f"the button {label}")

    def type(self, *keys):
        """Into whatever has the focus."""
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def tab_to(self, selector, presses=10):
        for _ in range(presses):
            self.type(webdriver.Keys.TAB)
            if self.script("return document.activeElement.matches(arguments[0])", selector):
                return
        raise AssertionError(f"{presses} presses of Tab do not reach {selector}")

    def errors(self):
        """Since the last call: exceptions and breaches of the page's policy, but not refusals."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["source"] != "network"]
