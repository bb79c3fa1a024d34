"""The statuses that a case can end with, and what each counts as."""

from typing import NamedTuple

NOT_SUPPORTED = "NotSupported"
CRASH = "Crash"
TIMEOUT = "Timeout"
# The case was asked for, but this deqp-vk does not have it.
MISSING = "Missing"

PASSING = frozenset({"Pass", "QualityWarning", "CompatibilityWarning", "CapabilityWarning", "Waiver"})
FAILING = frozenset({"Fail", "InternalError", "ResourceError", "DeviceLost", CRASH, TIMEOUT, MISSING})
ALL = PASSING | FAILING | {NOT_SUPPORTED}


class Result(NamedTuple):
    name: str
    status: str
    seconds: float = 0.0
    # What deqp-vk gave as the reason; empty for a plain pass.
    message: str = ""
    # The last lines that a failing case printed, which hold the driver's own messages.
    output: str = ""
