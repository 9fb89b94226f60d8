import pytest

from orthoshop_orchestrator.studies import Command
from orthoshop_orchestrator.targets.attempt import Attempt
from orthoshop_orchestrator.targets.supervisor import Supervisor


class Trial(Supervisor):
    def finish(self):
        while (result := self.poll(0.05)) is None:
            pass
        return result


@pytest.fixture
def start():
    return lambda command, values=(), **keys: Trial(Attempt(command, dict(values), **keys))


@pytest.fixture
def shell(start, tmp_path):
    """Starts a trial of a shell script. The options are those of the command and of the trial."""

    def start_script(text, **options):
        own = {name: options.pop(name) for name in Command.model_fields if name in options}
        return start(Command(run=["sh", "-c", text], folder=str(tmp_path), **own), **options)

    return start_script
