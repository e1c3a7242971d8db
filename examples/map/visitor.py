"""Starts the example and uses its page in headless Chromium, for measurements and tests."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.wait import WebDriverWait

from devkit import Failure
from devkit.cluster import DATABASE
from devkit.session import Session

PATIENCE_SECONDS = 60
CHROMIUM_FLAGS = ("--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                  "--disable-background-networking", "--disable-component-update",
                  "--disable-sync", "--no-proxy-server", "--window-size=1280,900",
                  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")


@dataclass(frozen=True)
class Served:
    address: str
    directory: Path  # of the cluster and its socket
    port: int
    process: "subprocess.Popen[str]"

    def connect(self, user: str = "map_reader") -> Session:
        return Session(host=str(self.directory), port=self.port, dbname=DATABASE, user=user)


@contextmanager
def serving(dem: Path | None) -> Iterator[Served]:
    command = [sys.executable, str(Path(__file__).with_name("serve.py"))]
    if dem:
        command.append(f"--dem={dem}")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            printed = ""
            for line in process.stdout or ():
                printed += line
                if ready := re.search(r"psql -h (.*) -p (\d+) .*\nOpen (\S+)", printed):
                    yield Served(ready[3], Path(*shlex.split(ready[1])), int(ready[2]), process)
                    return
            raise Failure("the map did not start")
        finally:
            process.terminate()


class Visitor:
    """Each action returns once the page shows its outcome."""

    def __init__(self) -> None:
        programs = shutil.which("chromium"), shutil.which("chromedriver")
        if not programs[0] or not programs[1]:
            raise Failure('Chromium is missing; "scripts/setup integration" installs it')
        options: Any = webdriver.ChromeOptions()
        options.binary_location = programs[0]
        options.arguments.extend(CHROMIUM_FLAGS)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.browser: Any = webdriver.Chrome(service=Service(programs[1]), options=options)

    def __enter__(self) -> "Visitor":
        return self

    def __exit__(self, *_: object) -> None:
        self.browser.quit()

    def open(self, address: str) -> None:
        self.browser.get(address)
        self._settle()

    def element(self, name: str) -> Any:
        return self.browser.find_element("id", name)

    def enter(self, name: str, value: object) -> None:
        self.element(name).clear()
        self.element(name).send_keys(str(value))
        self._settle()

    def click(self, right: int, down: int) -> float:
        """Clicks so many pixels from the map's centre; returns the milliseconds to the picture."""
        self.browser.execute_script("performance.clearMeasures()")
        actions: Any = webdriver.ActionChains
        actions(self.browser, duration=0).move_to_element_with_offset(
            self.element("map"), right, down).click().perform()
        # Waiting inside the page takes no processor time from the servers, as polling would.
        return float(self.browser.execute_async_script("""
            new PerformanceObserver((list) => arguments[0](list.getEntries()[0].duration))
                .observe({type: "measure", buffered: true})"""))

    def _settle(self) -> None:
        WebDriverWait(self.browser, PATIENCE_SECONDS, 0.05).until(
            lambda browser: browser.execute_script("""
                return document.querySelector("[aria-busy=false]")
                    && !document.querySelector(".leaflet-tile:not(.leaflet-tile-loaded)")"""))
