"""What `orthoshop ui` turns into. The one argument holds its options as JSON."""

import json
import sys
from contextlib import suppress

from orthoshop.errors import InputError, RunError
from orthoshop_ui.options import Options
from orthoshop_ui.server import serve

try:
    with suppress(KeyboardInterrupt):
        serve(Options(**json.loads(sys.argv[1])))
except (InputError, RunError, OSError) as error:
    print(error, file=sys.stderr)
    sys.exit(2 if isinstance(error, InputError) else 1)
