"""Writes one made-up survey as a.gsf, a.all or a.kmall, as the arguments say, each with little but what its soundings need."""

import math
import struct
import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

LINES = 20
PINGS_A_LINE = 2500
BEAMS = 400
PINGS_A_SECOND = 10
PING_SPACING = 0.4
LINE_SPACING = 35.0
ACROSS = np.linspace(-35, 35, BEAMS)

# Midnight of 2021-01-01, at 69 W, 43 N.
EPOCH = 1_609_459_200
METRES_EAST = 81_541.0
METRES_NORTH = 111_093.0


@dataclass
class Ping:
    number: int
    seconds: float
    longitude: float
    latitude: float
    depths: NDArray[np.float64]


def pings() -> Iterator[Ping]:
    """Every line heads north, and begins a minute after the last one ends."""
    noise = np.random.default_rng(1)
    for number in range(LINES * PINGS_A_LINE):
        line, step = divmod(number, PINGS_A_LINE)
        east = line * LINE_SPACING
        north = step * PING_SPACING
        depths = 20 + np.sin((east + ACROSS) / 40) + math.cos(north / 55) + noise.normal(0, 0.05, BEAMS)
        seconds = 60 * line + number / PINGS_A_SECOND
        yield Ping(number, seconds, -69 + east / METRES_EAST, 43 + north / METRES_NORTH, depths)


def gsf_record(kind: int, payload: bytes) -> bytes:
    padded = payload + bytes(-len(payload) % 4)
    return struct.pack(">II", len(padded), kind) + padded


def gsf_ping(ping: Ping) -> bytes:
    """With the two arrays of errors, so that every format gives the gridder a TPU."""
    arrays = {1: ping.depths, 2: ACROSS, 3: np.zeros(BEAMS), 19: np.full(BEAMS, 0.2), 20: np.full(BEAMS, 2.0)}
    subrecords = {kind: (values * 100).round().astype(">i2").tobytes() for kind, values in arrays.items()}
    subrecords[16] = bytes(BEAMS)
    if ping.number == 0:
        scales = b"".join(struct.pack(">B3xIi", kind, 100, 0) for kind in arrays)
        subrecords = {100: struct.pack(">I", len(arrays)) + scales} | subrecords
    time = (EPOCH + int(ping.seconds), int(ping.seconds % 1 * 1e9))
    header = struct.pack(">IIiiH38x", *time, round(ping.longitude * 1e7), round(ping.latitude * 1e7), BEAMS)
    bodies = (struct.pack(">I", kind << 24 | len(body)) + body for kind, body in subrecords.items())
    return gsf_record(2, header + b"".join(bodies))


def all_datagram(kind: bytes, ping: Ping, body: bytes) -> bytes:
    content = struct.pack("<cHIIHH", kind, 2040, 20210101, round(ping.seconds * 1000), ping.number, 100) + body
    checksum = int(np.frombuffer(content, np.uint8).sum()) % 65536
    return struct.pack("<IB", len(content) + 4, 2) + content + struct.pack("<BH", 3, checksum)


def all_ping(ping: Ping) -> bytes:
    beams = np.zeros((BEAMS, 5), "<f4")
    beams[:, 0] = ping.depths
    beams[:, 1] = ACROSS
    beams.view(np.uint8)[:, 14] = 5
    datagrams = all_datagram(b"X", ping, struct.pack("<8xHH8x", BEAMS, BEAMS) + beams.tobytes() + bytes(1))
    if ping.number % PINGS_A_SECOND == 0:
        fix = struct.pack("<ii8xB2x", round(ping.latitude * 2e7), round(ping.longitude * 1e7), 0x81)
        datagrams += all_datagram(b"P", ping, fix)
    return datagrams


def kmall_ping(ping: Ping) -> bytes:
    soundings = np.zeros((BEAMS, 30), "<f4")
    soundings[:, 4] = 0.2
    soundings[:, 23] = ACROSS / METRES_EAST
    soundings[:, 24] = ping.depths
    soundings[:, 25] = ACROSS
    blocks = struct.pack("<HHHHB7x", 1, 1, 12, ping.number, 1)
    blocks += struct.pack("<H70xff44xdd12x", 152, 1, 1, ping.latitude, ping.longitude)
    blocks += struct.pack("<HHHH24x", 32, BEAMS, BEAMS, 120) + soundings.tobytes()
    length = len(blocks) + 24
    time = (EPOCH + int(ping.seconds), int(ping.seconds % 1 * 1e9))
    return struct.pack("<I4sBBHII", length, b"#MRZ", 3, 0, 2040, *time) + blocks + struct.pack("<I", length)


def main() -> None:
    writers = {"gsf": gsf_ping, "all": all_ping, "kmall": kmall_ping}
    for ending in sys.argv[1:]:
        with open(f"a.{ending}", "wb") as file:
            if ending == "gsf":
                file.write(gsf_record(1, b"GSF-v03.11\0\0"))
                file.write(gsf_record(4, struct.pack(">8xHH", 1, 12) + b"GEOID=WGS-84"))
            file.writelines(writers[ending](ping) for ping in pings())


if __name__ == "__main__":
    main()
