"""A bad link: two tap interfaces, between which frames are lost at random and delayed.

usage: relay.py NAME NAME LOSS DELAY
LOSS is a share, and DELAY is in seconds; both hold each way. It ends when its input closes.
Unlike `tc netem`, it needs no module that a small kernel may lack.
"""

import contextlib
import fcntl
import os
import random
import select
import struct
import sys
import time
from collections import deque

# From linux/if_tun.h.
TUNSETIFF = 0x400454CA
IFF_TAP = 0x0002
IFF_NO_PI = 0x1000
LONGEST_FRAME = 65536


def open_tap(name: str) -> int:
    tap = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(tap, TUNSETIFF, struct.pack("16sH22x", name.encode(), IFF_TAP | IFF_NO_PI))
    return tap


def relay(one: int, other: int, loss: float, delay: float) -> None:
    in_flight: deque[tuple[float, int, bytes]] = deque()
    while True:
        wait = max(0.0, in_flight[0][0] - time.monotonic()) if in_flight else None
        for source in select.select([one, other, sys.stdin.fileno()], [], [], wait)[0]:
            if source == sys.stdin.fileno():
                return
            frame = os.read(source, LONGEST_FRAME)
            if random.random() >= loss:
                in_flight.append((time.monotonic() + delay, other if source == one else one, frame))
        while in_flight and in_flight[0][0] <= time.monotonic():
            _, sink, frame = in_flight.popleft()
            # An interface that is not up yet takes nothing.
            with contextlib.suppress(OSError):
                os.write(sink, frame)


if __name__ == "__main__":
    taps = open_tap(sys.argv[1]), open_tap(sys.argv[2])
    print("relaying", flush=True)
    relay(*taps, loss=float(sys.argv[3]), delay=float(sys.argv[4]))
