"""Drives headless Chromium through the DevTools protocol, on a pair of pipes."""

import base64
import json
import os
import select
import subprocess
import tempfile

PATIENCE_SECONDS = 300


class Browser:
    def __init__(self, width=1440, height=860):
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        # Chromium reads descriptor 3 and writes descriptor 4. Its sandbox needs privileges that containers lack.
        flags = ["--headless", "--no-sandbox", "--disable-gpu", "--remote-debugging-pipe", "--no-first-run",
                 "--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage",
                 "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={self.profile.name}"]
        environment = {name: value for name, value in os.environ.items()
                       if not name.startswith("VK_") and name != "LD_LIBRARY_PATH"}
        script = 'exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1'
        self.process = subprocess.Popen(["sh", "-c", script, "sh", *flags], stdin=subprocess.PIPE,
                                        stdout=subprocess.PIPE, bufsize=0, env=environment)
        self.unread = b""
        self.calls = 0
        self.session = None
        self.events = []
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = self.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)

    def close(self):
        self.process.terminate()
        self.process.communicate()
        self.profile.cleanup()

    def receive(self):
        while b"\0" not in self.unread:
            if not select.select([self.process.stdout], [], [], PATIENCE_SECONDS)[0]:
                raise TimeoutError("Chromium does not answer")
            more = self.process.stdout.read(1 << 20)
            if not more:
                raise RuntimeError("Chromium has ended, or is not installed: run scripts/setup")
            self.unread += more
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def call(self, method, **parameters):
        self.calls += 1
        session = {"sessionId": self.session} if self.session else {}
        request = {"id": self.calls, "method": method, "params": parameters, **session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        while (message := self.receive()).get("id") != self.calls:
            self.events.append(message)
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def value(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(f"{expression}: {answer['result'].get('description')}")
        return answer["result"].get("value")

    def settle(self):
        state = self.value("""new Promise(function wait(done) {
            const page = document.body.dataset;
            setTimeout(() => page.state === "busy" ? wait(done) : done(page.state), 10);
        })""")
        if state != "ready":
            raise RuntimeError("the page has failed: " + self.value("document.body.innerText")[-2000:])

    def open(self, path, fragment=""):
        self.load(path, fragment)
        self.settle()

    def load(self, path, fragment=""):
        for url in ("about:blank", path.as_uri() + fragment):
            self.events.clear()
            self.call("Page.navigate", url=url)
            while not any(event.get("method") == "Page.loadEventFired" for event in self.events):
                self.events.append(self.receive())

    def complaints(self):
        """The page's errors, and the addresses that it asked for besides its own."""
        errors = [event for event in self.events if event.get("method") == "Runtime.exceptionThrown"
                  or event.get("method") == "Log.entryAdded" and event["params"]["entry"]["level"] == "error"]
        urls = [event["params"]["request"]["url"] for event in self.events
                if event.get("method") == "Network.requestWillBeSent"]
        return errors + [url for url in urls[1:] if not url.startswith("data:")]

    def point_in(self, selector, across=0.5, down=0.5):
        box = self.value(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")
        return {"x": box["x"] + box["width"] * across, "y": box["y"] + box["height"] * down}

    def click(self, selector, across=0.5, down=0.5):
        point = self.point_in(selector, across, down)
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **point)
        self.settle()

    def press(self, key):
        self.call("Input.dispatchKeyEvent", type="keyDown", key=key)
        self.settle()

    def texts(self, selector):
        """With each run of white space as one space."""
        texts = self.value(f"[...document.querySelectorAll({json.dumps(selector)})].map((node) => node.innerText)")
        return [" ".join(text.split()) for text in texts]

    def screenshot(self, path):
        path.write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))
