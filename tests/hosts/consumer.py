"""A UMAA 6.0 consumer on Cyclone DDS, which reads a vehicle's speed and drives it ahead.

usage: consumer.py VEHICLE_ID
A line of input is `listen`, which makes the reader of the status, or a number, which issues a command with
that session. It prints `speed M/S` for each report and `status SESSION STATE` for each status, until its
input closes.
"""

import select
import sys
import time
import uuid
from typing import Any

from cyclonedds.core import Policy, Qos
from cyclonedds.domain import DomainParticipant
from cyclonedds.idl import annotations, make_idl_struct, types
from cyclonedds.pub import DataWriter
from cyclonedds.sub import DataReader
from cyclonedds.topic import Topic

STATES = ["CANCELED", "COMMANDED", "COMPLETED", "EXECUTING", "FAILED", "ISSUED"]
PERCENT_AHEAD = 70.0
POLL_SECONDS = 0.02
DRIVER = "UMAA::MO::PrimitiveDriverControl::PrimitiveDriver"
KEYS = ("source", "sessionID", "destination")


def struct(name: str, **members: Any) -> Any:
    keys = {member: {"key": True} for member in members if member in KEYS}
    return annotations.final(make_idl_struct(name.split("::")[-1], name, members, field_annotations=keys))


# The library's types are subscripted with values, which a type checker cannot follow.
idl: Any = types
guid, text, real = idl.array[idl.byte, 16], idl.bounded_str[4095], idl.float64
# On the wire an enumeration is its ordinal.
ordinal = idl.uint32
Identifier = struct("Identifier", id=guid, parentID=guid)
DateTime = struct("DateTime", seconds=types.int64, nanoseconds=types.int32)
Effort = struct("Effort", first=real, second=real, third=real)
SpeedReport = struct(
    "UMAA::SA::SpeedStatus::SpeedReportType",
    mode=ordinal | None,
    speedOverGround=real | None,
    speedThroughAir=real | None,
    speedThroughWater=real | None,
    timeStamp=DateTime,
    source=Identifier,
)
Command = struct(
    f"{DRIVER}CommandType",
    propulsiveLinearEffort=Effort,
    propulsiveRotationalEffort=Effort,
    resistiveLinearEffort=Effort,
    resistiveRotationalEffort=Effort,
    timeStamp=DateTime,
    source=Identifier,
    sessionID=guid,
    destination=Identifier,
)
Status = struct(
    f"{DRIVER}CommandStatusType",
    timeStamp=DateTime,
    source=Identifier,
    sessionID=guid,
    commandStatus=ordinal,
    commandStatusReason=ordinal,
    logMessage=text,
)


def ahead(source: uuid.UUID, session: int, vehicle: uuid.UUID) -> Any:
    efforts = [Effort(forward, 0.0, 0.0) for forward in (PERCENT_AHEAD, 0.0, 0.0, 0.0)]
    now = DateTime(*divmod(time.time_ns(), 10**9))
    ours, theirs = (Identifier(party.bytes, bytes(16)) for party in (source, vehicle))
    return Command(*efforts, now, ours, session.to_bytes(16, "big"), theirs)


def news(reader: Any) -> list[Any]:
    return [sample for sample in reader.take(256) if sample.sample_info.valid_data]


def main(vehicle: uuid.UUID) -> None:
    participant, identity = DomainParticipant(0), uuid.uuid4()

    def endpoint(role: Any, kind: Any, *policies: Any) -> Any:
        return role(participant, Topic(participant, kind.__idl_typename__, kind), Qos(*policies))

    reliable = Policy.Reliability.Reliable(10**9), Policy.History.KeepAll
    speeds = endpoint(DataReader, SpeedReport, Policy.Reliability.BestEffort)
    statuses = None
    commands = endpoint(DataWriter, Command, *reliable)
    # Unbuffered, or `select` would miss a line that came with the one before.
    with open(sys.stdin.fileno(), "rb", buffering=0) as orders:
        while True:
            if select.select([orders], [], [], POLL_SECONDS)[0]:
                if not (line := orders.readline()):
                    return
                if line.strip() == b"listen":
                    statuses = endpoint(DataReader, Status, *reliable)
                else:
                    commands.write(ahead(identity, int(line), vehicle))
            for report in news(speeds):
                print("speed", report.speedOverGround, flush=True)
            for status in news(statuses) if statuses else []:
                session = int.from_bytes(bytes(status.sessionID), "big")
                print("status", session, STATES[status.commandStatus], flush=True)


if __name__ == "__main__":
    main(uuid.UUID(sys.argv[1]))
