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
from selenium.webdriver.common.keys import Keys

from devkit import Failure
from devkit.cluster import DATABASE
from devkit.session import Session

PATIENCE_SECONDS = 60
DRAG_STEPS = 5
DESKTOP = (1280, 800)
CHROMIUM_FLAGS = ("--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                  "--disable-background-networking", "--disable-component-update",
                  "--disable-sync", "--no-proxy-server", "--window-size=1400,1000",
                  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")


@dataclass(frozen=True)
class Served:
    address: str
    directory: Path  # of the cluster and its socket
    port: int
    process: "subprocess.Popen[str]"
    psql: list[str]  # the command that it printed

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
                if ready := re.search(r"Database: (.*)\nOpen (\S+)", printed):
                    psql = shlex.split(ready[1])
                    directory, port = (psql[psql.index(option) + 1] for option in ("-h", "-p"))
                    yield Served(ready[2], Path(directory), int(port), process, psql)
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
        self.browser.set_script_timeout(PATIENCE_SECONDS)
        self.resize(*DESKTOP)

    def __enter__(self) -> "Visitor":
        return self

    def __exit__(self, *_: object) -> None:
        self.browser.quit()

    def open(self, address: str) -> None:
        self.browser.get(address)
        self._settle()

    def resize(self, width: int, height: int) -> None:
        """Sets the page's size, which can be narrower than any window."""
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def element(self, name: str) -> Any:
        """By its id, or a control by its name."""
        return self.browser.find_element("css selector", f"#{name}, [name={name}]")

    def pin(self, label: object) -> Any:
        [pin] = (each for each in self.browser.find_elements("class name", "pin")
                 if each.text == str(label))
        return pin

    def press(self, name: str) -> None:
        self.element(name).click()
        self._settle()

    def enter(self, name: str, value: object) -> None:
        """Types over what a control holds."""
        self.element(name).send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.DELETE, str(value))
        self._settle()

    def slide(self, name: str, steps: int) -> None:
        self.element(name).send_keys((Keys.RIGHT if steps > 0 else Keys.LEFT) * abs(steps))
        self._settle()

    def click(self, right: int, down: int) -> float:
        """Clicks so many pixels from the map's centre; returns the milliseconds to the picture."""
        return self._time(
            self._actions().move_to_element_with_offset(self.element("map"), right, down).click())

    def drag(self, dragged: Any, right: int, down: int) -> float:
        """Drags an element so far; returns the milliseconds from letting go to the picture."""
        actions = self._actions().click_and_hold(dragged)
        # The first step only tells Leaflet that this is a drag.
        for _ in range(1 + DRAG_STEPS):
            actions.move_by_offset(right // DRAG_STEPS, down // DRAG_STEPS)
        actions.perform()
        # Leaflet follows the pointer once a frame.
        self.browser.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
        return self._time(self._actions().release())

    def _actions(self) -> Any:
        actions: Any = webdriver.ActionChains
        return actions(self.browser, duration=0)

    def _time(self, actions: Any) -> float:
        actions.perform()
        self._settle()
        return float(self.browser.execute_script(
            'return performance.getEntriesByName("update").at(-1).duration'))

    def _settle(self) -> None:
        # Waiting inside the page takes less processor time from the servers than polling it.
        self.browser.execute_async_script("""
            const done = arguments[0];
            (function check() {
                const busy = document.querySelector(`[aria-busy=true], .leaflet-zoom-anim,
                    .leaflet-pan-anim, .leaflet-tile:not(.leaflet-tile-loaded)`);
                busy ? setTimeout(check, 20) : done();
            })()""")
