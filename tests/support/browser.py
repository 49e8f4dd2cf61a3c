"""A console on loopback, and the system's Chromium to look at it."""

import json
import os
import re
import shutil
import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

from frictionlab.app.console.server import Console
from frictionlab.app.console.site import Site

# The first has no window of its own, and does the same tests with half of the work.
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, _BROWSERS)), None)


def serving(*, simulate=True, host=None, port=0, bench=None):
    return serving_site(Site(Path("lab.db").resolve(), bench, simulate=simulate), host, port)


@contextmanager
def serving_site(site, host=None, port=0):
    console = Console(site, host, port)
    thread = threading.Thread(target=console.run)
    thread.start()
    try:
        yield console
    finally:
        console.stop()
        thread.join()


def ask(console, path, body=None, **headers):
    address = urlsplit(console.url)
    own = {"Origin": f"http://{address.netloc}"} if body is not None else {}
    headers = {name: value for name, value in (own | headers).items() if value}
    with closing(HTTPConnection("127.0.0.1", address.port, timeout=20)) as connection:
        content = json.dumps(body) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", path, content, headers)
        response = connection.getresponse()
        response.text = response.read().decode(errors="replace")
        return response


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    as_root = os.name == "posix" and os.geteuid() == 0
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM,
            chromium_sandbox=not as_root and not os.environ.get("CI"),
            args=["--disable-background-networking", "--disable-component-update"],
        )
        yield browser
        browser.close()


def button(page, name):
    return page.get_by_role("button", name=name).first


def keyboard(page):
    """Once the last press has its reply: until then a form takes no other, and tests type fast."""
    page.locator("form[aria-busy]").wait_for(state="detached")
    return page.keyboard


def opened(context, console, path=""):
    page = context.new_page()
    page.goto(console.url + path.lstrip("/"))
    return page


def started(context, console):
    page = opened(context, console)
    for box in page.get_by_role("checkbox", name="I have checked").all():
        box.check()
    button(page, "Start").click()
    return page


def code_in(text):
    """The flags, keys and commands in what a page says."""
    tables = "pipe|fluid|channels|sections|capture|pump|plan|fittings|manometer|orifice|tank"
    code = rf"--[a-z]+|`|frictionlab (?!deposit|could|at |to )[a-z]+ *(?:$|[A-Z-])|\[(?:{tables})\b"
    return re.findall(rf"{code}|\b(?:{tables})\.(?!toml|csv|xlsx)[a-z_]+", text, re.MULTILINE)
