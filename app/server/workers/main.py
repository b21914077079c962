"""What a worker process runs."""

import traceback
from importlib import import_module

from maintplan.models.errors import InputError, MaintplanError
from maintplan.optimizer.runtime.children import ParentLink
from maintplan.server.common.refusals import Refusal
from maintplan.server.workers.supervisor import Supervisor
from maintplan.server.workers.worker import CANCEL, PROGRESS


def answer(link: ParentLink, task: str, *arguments: object) -> object:
    """Carry out a task, named as for `Worker.run`, and give its result or a `Refusal`."""
    supervisor = Supervisor(lambda progress: link.report(PROGRESS, progress), lambda: link.news == CANCEL)
    module, _, function = task.rpartition(".")
    try:
        return getattr(import_module(f"maintplan.server.{module}"), function)(supervisor, *arguments)
    except InputError as error:
        return Refusal.of_bad_input(error)
    except MaintplanError as error:
        return Refusal("internal", str(error))
    except MemoryError:
        return Refusal("memory_cap", "The service's machine ran out of memory. Plan fewer items or periods.")
    except Exception:
        traceback.print_exc()
        return Refusal("internal", "The work failed through a fault in maintplan. The service's log has the details.")
