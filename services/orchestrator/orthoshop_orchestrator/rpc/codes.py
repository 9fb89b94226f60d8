"""Which gRPC status stands for which error, in both directions."""

from grpc import StatusCode

from orthoshop_core.errors import (
    BusyError,
    ConflictError,
    ForbiddenError,
    InputError,
    NotFoundError,
    RunError,
    UnavailableError,
)

# The narrower kinds come first.
ERRORS: dict[StatusCode, type[Exception]] = {
    StatusCode.NOT_FOUND: NotFoundError,
    StatusCode.ALREADY_EXISTS: ConflictError,
    StatusCode.PERMISSION_DENIED: ForbiddenError,
    StatusCode.RESOURCE_EXHAUSTED: BusyError,
    StatusCode.UNAVAILABLE: UnavailableError,
    StatusCode.INVALID_ARGUMENT: InputError,
    StatusCode.INTERNAL: RunError,
}


def code_of(error: InputError | RunError) -> StatusCode:
    return next(code for code, kind in ERRORS.items() if isinstance(error, kind))
