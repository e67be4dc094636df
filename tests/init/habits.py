"""A price-time engine that refuses three commands, with the habits that its arguments name."""

import json
import os
import signal
import sys
import time

from matchproof import Engine
from matchproof_conformance.formats.jsonl import decode_command, encode_reply

HABITS = set(sys.argv[1:])
engine = Engine("price-time")


def answer(command):
    kind, tif = command["type"], command.get("tif")
    if kind == "start":
        command = {"type": "start", "rulebook": "price-time"}
        command |= {"replace_priority": "always_lost"} if "loses_priority" in HABITS else {}
    if "dies_on_fok" in HABITS and tif == "fok":
        os.kill(os.getpid(), signal.SIGKILL)
    if "hangs_on_clock" in HABITS and kind == "clock":
        time.sleep(1000)
    if "warms_up" in HABITS and kind == "cancel":
        HABITS.remove("warms_up")
        time.sleep(0.7)
    if "ioc_rests" in HABITS and tif == "ioc":
        del command["tif"]
    if "market_fok_is_ioc" in HABITS and tif == "fok" and "price" not in command:
        command["tif"] = "ioc"
    return engine.apply(decode_command(json.dumps(command)))


for line in sys.stdin:
    command = json.loads(line)
    if command["type"] in ("user", "security", "quote"):
        print(json.dumps({"error": "not # here"}), flush=True)
        continue
    print(encode_reply(answer(command)), flush=True)
if "exits_badly" in HABITS:
    sys.exit("heap-use-after-free")
