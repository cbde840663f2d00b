"""An ordinary Firefox, driven through WebDriver BiDi. Playwright drives only its own build."""

import itertools
import json
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

from websockets.sync.client import connect

PATIENCE = 90
# With no names to look up and no proxy, Firefox reaches nothing but the test's server.
PREFERENCES = {
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}
PLAYWRIGHTS = """from playwright.sync_api import sync_playwright
with sync_playwright() as playwright: print(playwright.firefox.executable_path)"""


def program():
    """The browser on PATH, or else Playwright's own."""
    found = shutil.which("firefox-esr") or shutil.which("firefox")
    return found or subprocess.check_output([sys.executable, "-c", PLAYWRIGHTS], text=True).strip()


def eventually(attempt, what):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        if result := attempt():
            return result
        time.sleep(0.1)
    raise AssertionError(f"Firefox never got to: {what}")


@contextmanager
def firefox(profile):
    lines = [f'user_pref("{name}", {json.dumps(value)});' for name, value in PREFERENCES.items()]
    (profile / "user.js").write_text("\n".join(lines))
    options = ["--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    process = subprocess.Popen([program(), *options, "about:blank"])
    try:
        note = profile / "WebDriverBiDiServer.json"
        port = json.loads(eventually(lambda: note.exists() and note.read_text(), "start"))[
            "ws_port"
        ]
        address = f"ws://127.0.0.1:{port}/session"
        with connect(address, proxy=None, max_size=None, open_timeout=PATIENCE) as socket:
            yield Tab(socket)
    finally:
        process.terminate()
        process.wait(PATIENCE)


class Tab:
    """`errors` gathers console errors, uncaught exceptions and breaches of the content policy."""

    def __init__(self, socket):
        self.socket, self.serials, self.errors = socket, itertools.count(), []
        self.call("session.new", capabilities={})
        self.call("session.subscribe", events=["log.entryAdded"])
        report = "event => console.error(event.violatedDirective, event.blockedURI)"
        listen = f"() => addEventListener('securitypolicyviolation', {report})"
        self.call("script.addPreloadScript", functionDeclaration=listen)

    def start_afresh(self):
        """A blank tab, with nothing stored and no errors."""
        self.errors.clear()
        user = self.call("browser.createUserContext")["userContext"]
        self.context = self.call("browsingContext.create", type="tab", userContext=user)["context"]
        size = {"width": 1440, "height": 900}
        self.call("browsingContext.setViewport", context=self.context, viewport=size)

    def call(self, method, **params):
        serial = next(self.serials)
        self.socket.send(json.dumps({"id": serial, "method": method, "params": params}))
        while (message := json.loads(self.socket.recv(PATIENCE))).get("id") != serial:
            if message["method"] == "log.entryAdded" and message["params"]["level"] == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def evaluate(self, expression):
        found = self.call(
            "script.evaluate",
            expression=f"JSON.stringify(({expression}) ?? null)",
            target={"context": self.context},
            awaitPromise=False,
        )
        assert found["type"] == "success", found
        return json.loads(found["result"]["value"])

    def until(self, expression):
        return eventually(lambda: self.evaluate(expression), expression)

    def visit(self, url):
        self.call("browsingContext.navigate", context=self.context, url=url, wait="complete")
        self.until("document.body.dataset.settled === 'true'")

    def hold(self, *points):
        """Presses the mouse at the first point, and moves it through the others."""
        first, *others = ({"type": "pointerMove", "x": round(x), "y": round(y)} for x, y in points)
        moves = [move | {"duration": 100} for move in others]
        actions = [first, {"type": "pointerDown", "button": 0}, *moves]
        mouse = {"type": "pointer", "id": "mouse", "actions": actions}
        self.call("input.performActions", context=self.context, actions=[mouse])

    def let_go(self):
        self.call("input.releaseActions", context=self.context)
