"""Acceptors on this machine's loopback address: real QuickFIX, and a mock that can misbehave."""

import importlib.util
import json
import os
import queue
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from fix.venue import Venue
from formats.invoke import MATCHPROOF

needs_quickfix = pytest.mark.skipif(
    importlib.util.find_spec("quickfix") is None
    or not shutil.which("cc")
    or sys.platform != "linux",
    reason="needs QuickFIX, whose wheels are for Python 3.11 and 3.12 on Linux, and a C compiler",
)


def url_for(port):
    return f"fix://TESTER@127.0.0.1:{port}/VENUE"


@contextmanager
def quickfix(folder, **options):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    given = json.dumps({"port": port, "folder": str(folder), **options})
    program = [sys.executable, str(Path(__file__).with_name("acceptor.py")), given]
    library, source = folder / "loopback.so", Path(__file__).with_name("loopback.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        program, env=os.environ | {"LD_PRELOAD": str(library)}, **pipes
    ) as process:
        try:
            assert process.stdout.readline() == b"ready\n"
            yield url_for(port)
        finally:
            process.kill()


@contextmanager
def served(*options):
    """`matchproof serve --fix`, with its `port`, and pipes for facts."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    program = [*MATCHPROOF, "serve", "--fix", "0", *map(str, options)]
    with subprocess.Popen(program, text=True, **pipes) as process:
        try:
            line = next(each for each in process.stderr if not each.startswith("From "))
            process.port = int(re.match(r"Listening on 127\.0\.0\.1:(\d+) as MATCHPROOF", line)[1])
            process.url = f"fix://TESTER@127.0.0.1:{process.port}/MATCHPROOF"
            yield process
            process.terminate()
            assert (process.wait(20), process.stderr.read()) == (143, "")
        finally:
            process.kill()


def now():
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


def wire_form(fields, version="4.2"):
    body = "".join(f"{tag}={value}\x01" for tag, value in fields.items()).encode()
    head = b"8=FIX.%s\x019=%d\x01%s" % (version.encode(), len(body), body)
    return head + b"10=%03d\x01" % (sum(head) % 256)


class Mock:
    """A small acceptor in a thread. A test changes how it behaves by overriding a method."""

    def __init__(self, lag=0, **venue):
        self.venue, self.lag = Venue(**venue), lag
        self.received, self.sent, self.times = [], {}, []
        self.next_out, self.peer = 1, None
        self._turn, self._work = threading.RLock(), queue.SimpleQueue()
        self._server = socket.create_server(("127.0.0.1", 0))
        self.url = url_for(self._server.getsockname()[1])

    def __enter__(self):
        self._threads = [threading.Thread(target=each) for each in (self._serve, self._match_apart)]
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_):
        self.stop()
        self._work.put(None)
        for thread in self._threads:
            thread.join()
        self._server.close()

    def stop(self):
        with suppress(OSError):
            self._server.shutdown(socket.SHUT_RDWR)
        self.hang_up()

    def hang_up(self):
        with suppress(OSError, AttributeError):
            self.peer.shutdown(socket.SHUT_RDWR)

    def of_type(self, kinds):
        return [message for message in self.received if message[35] in kinds]

    def _serve(self):
        with suppress(OSError):
            while True:
                self.peer, _ = self._server.accept()
                self.peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                with self.peer, suppress(OSError):
                    self._talk()

    def _talk(self):
        rest, fields = b"", {}
        while data := self.peer.recv(65536):
            self.chunk = data
            *pieces, rest = (rest + data).split(b"\x01")
            for piece in pieces:
                tag, _, value = piece.decode().partition("=")
                fields[int(tag)] = value
                if tag == "10":
                    self.received.append(fields)
                    self.times.append(time.monotonic())
                    self.take(fields)
                    fields = {}

    def take(self, message):
        kind = message[35]
        if kind == "A":
            self.log_on(message)
        elif kind == "1":
            self.send({35: "0", 112: message[112]})
        elif kind == "2":
            self.resend(int(message[7]))
        elif kind == "5":
            self.send({35: "5"})
        elif kind in "DFGq":
            self._work.put(message) if self.lag else self.answer(message)

    def log_on(self, message):
        self.next_out = 1 if message.get(141) == "Y" else self.next_out
        self.send({35: "A", 98: "0", 108: message[108]})

    def _match_apart(self):
        while message := self._work.get():
            time.sleep(self.lag)
            self.answer(message)

    def answer(self, request):
        for _, report in self.venue.take("client", request):
            self.send(report)

    def send(self, fields, lose=False):
        with self._turn:
            header = {35: fields[35], 49: "VENUE", 56: "TESTER", 34: self.next_out, 52: now()}
            self.sent[self.next_out] = message = header | fields
            self.next_out += 1
            if not lose:
                self.write(wire_form(message, self.venue.version))

    def resend(self, first):
        for number in range(first, self.next_out):
            message = self.sent[number]
            if message[35] not in "89":
                header = {tag: message[tag] for tag in (35, 49, 56, 34, 52)}
                message = header | {35: "4", 123: "Y", 36: number + 1}
            self.write(wire_form(message | {43: "Y", 122: message[52]}, self.venue.version))

    def write(self, data):
        with suppress(OSError):
            self.peer.sendall(data)
