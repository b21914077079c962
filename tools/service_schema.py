"""Write the service's OpenAPI schema to a file: python -m tools.service_schema FILE"""

import json
import sys
import tempfile
from pathlib import Path

from maintplan.server.application import create_app
from maintplan.server.common.settings import ServiceSettings

if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        schema = create_app(ServiceSettings(folder=Path(folder))).openapi()
    target = Path(sys.argv[1])
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(json.dumps(schema), encoding="utf-8")
