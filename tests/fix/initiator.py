"""A real QuickFIX client, with its dictionary validation on: `python initiator.py JSON`.

It sends each request after the last has been answered, and prints all that QuickFIX lets through.
"""

import json
import os
import queue
import sys
import time
from pathlib import Path

import quickfix
from acceptor import dictionary

heard = queue.SimpleQueue()


def fields_of(message):
    return dict(each.split("=", 1) for each in message.toString().split("\x01") if each)


class Application(quickfix.Application):
    def onCreate(self, session): ...
    def onLogout(self, session): ...
    def toApp(self, message, session): ...
    def fromAdmin(self, message, session): ...

    def onLogon(self, session):
        heard.put({})

    def toAdmin(self, message, session):
        if (fields := fields_of(message))["35"] == "3":
            heard.put(fields)

    def fromApp(self, message, session):
        heard.put(fields_of(message))


def main(port, folder, version, requests):
    folder = Path(folder)
    (folder / "initiator.cfg").write_text(
        "[DEFAULT]\nConnectionType=initiator\nStartTime=00:00:00\nEndTime=00:00:00\nHeartBtInt=30\n"
        f"SocketConnectHost=127.0.0.1\nSocketConnectPort={port}\nNonStopSession=Y\n"
        f"UseDataDictionary=Y\nDataDictionary={dictionary(folder, version, 'plain')}\n"
        f"[SESSION]\nBeginString=FIX.{version}\nSenderCompID=QF\nTargetCompID=MATCHPROOF\n"
    )
    settings = quickfix.SessionSettings(str(folder / "initiator.cfg"))
    parts = Application(), quickfix.MemoryStoreFactory(), settings
    initiator = quickfix.SocketInitiator(*parts)
    initiator.start()
    heard.get(timeout=20)
    for fields, reports in requests:
        message = quickfix.Message()
        message.getHeader().setField(35, fields.pop("35"))
        for tag, value in (fields | {"60": time.strftime("%Y%m%d-%H:%M:%S")}).items():
            message.setField(int(tag), value)
        quickfix.Session.sendToTarget(
            message, quickfix.SessionID(f"FIX.{version}", "QF", "MATCHPROOF")
        )
        for _ in range(reports):
            print(json.dumps(heard.get(timeout=20)), flush=True)
    os._exit(0)


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
