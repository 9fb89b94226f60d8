"""What Orthoshop raises. Each message is meant for the user as it is."""

from orthoshop_core.errors import ColumnsNeeded, FormatNeeded, InputError, InstanceNeeded, RunError

__all__ = ["ColumnsNeeded", "FormatNeeded", "InputError", "InstanceNeeded", "RunError"]
