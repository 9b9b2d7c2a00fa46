#!/usr/bin/env python3
"""A bilge pump for Tideward, on a relay and a float switch.

Each is a file that holds 0 or 1, such as the `value` of a GPIO line in sysfs.
docs/devices.md describes the lines that this program reads and writes.
"""

import argparse
import json
import sys
from pathlib import Path

VERSION = 1


def say(kind: str, **members: object) -> None:
    # Without the flush a line would wait in a buffer, and Tideward would take the program for hung.
    print(json.dumps({"type": kind, **members}), flush=True)


def is_set(path: Path) -> bool:
    return path.read_bytes().strip() == b"1"


class Pump:
    def __init__(self, relay: Path, float_switch: Path) -> None:
        self.relay = relay
        self.float_switch = float_switch
        # A program may be started again at any time, so it begins in the mode that keeps a boat afloat.
        self.mode = "auto"

    def switch(self, on: bool) -> None:
        # Opened so that a missing file is an error, and is not made.
        with self.relay.open("r+") as relay:
            relay.write("1\n" if on else "0\n")

    def tend(self) -> None:
        """Works the relay, and tells what it reads back."""
        wanted = is_set(self.float_switch) if self.mode == "auto" else self.mode == "on"
        if is_set(self.relay) != wanted:
            self.switch(wanted)
        running = is_set(self.relay)
        say("state", state={"pump": "fault" if running != wanted else "on" if running else "off"})

    def poll(self) -> None:
        try:
            self.tend()
        except OSError as error:
            say("fault", reason=str(error))

    def command(self, number: int, mode: str) -> None:
        say("accepted", id=number)
        before, self.mode = self.mode, mode
        try:
            self.tend()
        except OSError as error:
            self.mode = before
            say("failed", id=number, reason=str(error))
        else:
            say("completed", id=number)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("relay", type=Path)
    parser.add_argument("float_switch", type=Path)
    arguments = parser.parse_args()
    pump = Pump(arguments.relay, arguments.float_switch)

    say("hello", version=VERSION)
    try:
        for line in sys.stdin:
            message = json.loads(line)
            # Other types need nothing of this device: a command is over before its cancel can come.
            if message["type"] == "poll":
                pump.poll()
            elif message["type"] == "command":
                pump.command(message["id"], message["arguments"]["mode"])
    finally:
        # The end of the input means that nothing will watch the pump any more.
        pump.switch(False)


if __name__ == "__main__":
    main()
