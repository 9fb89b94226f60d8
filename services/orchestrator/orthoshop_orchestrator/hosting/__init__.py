"""Who holds a database: finding that orchestrator, or starting and ending one."""

from orthoshop_orchestrator.hosting.claim import Claim
from orthoshop_orchestrator.hosting.host import Host
from orthoshop_orchestrator.hosting.sites import FileSite, ServerSite, Studies
from orthoshop_orchestrator.hosting.situation import Situation
from orthoshop_orchestrator.hosting.startup import Startup
from orthoshop_orchestrator.rpc.access import given_token, token_file

__all__ = [
    "Claim",
    "FileSite",
    "Host",
    "ServerSite",
    "Situation",
    "Startup",
    "Studies",
    "given_token",
    "token_file",
]
