"""``/metrics``"""

from fastapi import Request
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric

from attribid_store.monitoring.metrics import installation_metrics
from attribid_web.backend import Backend
from attribid_web.routes import api_router

router = api_router("health", ("admin", "monitor"))


class _Collected:
    def __init__(self, metrics: list[Metric]) -> None:
        self._metrics = metrics

    def collect(self) -> list[Metric]:
        return self._metrics


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(request: Request) -> str:
    """For Prometheus: this process's requests, and the whole installation's auctions."""
    backend = Backend.of(request)
    meaning = "Long polls and event streams in this process."
    waiting = GaugeMetricFamily("attribid_waiting_requests", meaning, backend.throttle.waiting)
    with backend.store.work() as work:
        collected = _Collected([*backend.registry.collect(), waiting, *installation_metrics(work)])
    return generate_latest(collected).decode()
