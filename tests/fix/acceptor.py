"""Real QuickFIX in front of `Venue`, with its dictionary validation on: `python acceptor.py JSON`.

It has a process of its own, since a slip in its Python bindings is a segmentation fault. It ends
when its standard input does.
"""

import json
import os
import queue
import sys
import threading
import time
import traceback
from pathlib import Path
from xml.etree import ElementTree

import quickfix
from venue import Venue

# For each dialect, the fields that its orders add to the standard's, and values that it adds.
ADDED = {
    "plain": (),
    "cboe": (7928, 9303, 9479, 9622),
    "nyse": (528, 7928, 9303, 9416, 20002, 20003),
}


def dictionary(folder, version, dialect):
    stock = Path(sys.base_prefix), *Path(quickfix.__file__).parents
    name = f"share/quickfix/FIX{version.replace('.', '')}.xml"
    tree = ElementTree.parse(next(each / name for each in stock if (each / name).exists()))
    fields = tree.find("fields")
    for tag in (*ADDED[dialect], *([553, 554] if dialect == "nyse" else [])):
        ElementTree.SubElement(fields, "field", number=str(tag), name=f"Tag{tag}", type="STRING")
        for kind in "A" if tag in (553, 554) else "DG":
            message = tree.find(f"messages/message[@msgtype='{kind}']")
            ElementTree.SubElement(message, "field", name=f"Tag{tag}", required="N")
    if dialect != "plain":
        for message in tree.findall("messages/message"):
            for field in message.findall("field[@name='HandlInst']"):
                message.remove(field)
    if dialect == "nyse":  # for a bulk cancel
        for field in tree.findall("messages/message[@msgtype='F']/field"):
            field.set("required", "N")
    tree.write(folder / "dictionary.xml")
    return folder / "dictionary.xml"


class Application(quickfix.Application):
    def __init__(self, venue, lag):
        super().__init__()
        self.venue, self.lag, self.queue = venue, lag, queue.SimpleQueue()
        if lag:
            threading.Thread(target=self._match_apart, daemon=True).start()

    def onCreate(self, session):
        self.session = quickfix.SessionID(*(f.getValue() for f in _names(session)))

    def onLogon(self, session): ...
    def onLogout(self, session): ...
    def toAdmin(self, message, session): ...
    def fromAdmin(self, message, session): ...
    def toApp(self, message, session): ...

    def fromApp(self, message, session):
        pairs = (each.split("=", 1) for each in message.toString().split("\x01") if each)
        fields = {int(tag): value for tag, value in pairs}
        self.queue.put(fields) if self.lag else self._answer(fields)

    def _match_apart(self):
        while fields := self.queue.get():
            time.sleep(self.lag)
            self._answer(fields)

    def _answer(self, fields):
        try:
            for _, report in self.venue.take("client", fields):
                message = quickfix.Message()
                message.getHeader().setField(35, report.pop(35))
                for tag, value in report.items():
                    message.setField(tag, value)
                quickfix.Session.sendToTarget(message, self.session)
        except Exception:
            traceback.print_exc()
            os._exit(3)


def _names(session):
    return session.getBeginString(), session.getSenderCompID(), session.getTargetCompID()


def main(port, folder, lag=0, **venue):
    assert "loopback.so" in Path("/proc/self/maps").read_text(), "it would listen on every address"
    venue, folder = Venue(**venue), Path(folder)
    (folder / "acceptor.cfg").write_text(
        "[DEFAULT]\nConnectionType=acceptor\nStartTime=00:00:00\nEndTime=00:00:00\n"
        f"SocketAcceptPort={port}\nSocketReuseAddress=Y\nNonStopSession=Y\nFileLogPath={folder}\n"
        f"UseDataDictionary=Y\nDataDictionary={dictionary(folder, venue.version, venue.dialect)}\n"
        f"[SESSION]\nBeginString=FIX.{venue.version}\nSenderCompID=VENUE\nTargetCompID=TESTER\n"
    )
    settings = quickfix.SessionSettings(str(folder / "acceptor.cfg"))
    parts = Application(venue, lag), quickfix.MemoryStoreFactory(), settings
    log = quickfix.FileLogFactory(settings)
    acceptor = quickfix.SocketAcceptor(*parts, log)
    acceptor.start()
    print("ready", flush=True)
    sys.stdin.read()
    os._exit(0)


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
