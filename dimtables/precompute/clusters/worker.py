"""The Dask worker of a batch job."""

from typing import Any

from distributed import Worker
from distributed.comm.addressing import get_address_host, unparse_host_port
from distributed.utils import get_ip


class RoutedWorker(Worker):
    """Listens only on the address that leads to its scheduler, as its nanny does.

    A nanny does not pass its host on, so Dask's own worker listens on every interface.
    """

    def __init__(self, scheduler_ip: str, **options: Any) -> None:
        if not (options.get("host") or options.get("interface")):
            options["host"] = unparse_host_port(get_ip(get_address_host(scheduler_ip)))
        super().__init__(scheduler_ip, **options)
