"""Builds a FastAPI application from a service's routers."""

from collections.abc import Sequence
from functools import cache, partial
from importlib.metadata import version

from fastapi import APIRouter, FastAPI
from starlette.types import ASGIApp, Receive, Scope, Send

from attribid_web import health, metrics
from attribid_web.backend import Backend
from attribid_web.errors import handle_errors
from attribid_web.hsts import RequireHttps
from attribid_web.openapi import describe
from attribid_web.pages.api_docs import api_docs
from attribid_web.pages.routes import Site
from attribid_web.parameters import KeepEscapedSlashes
from attribid_web.request_log import Observe
from attribid_web.shortcuts import Shortcut, Shortcuts


class _Service(FastAPI):
    """An application whose requests pass its shortcuts before any of FastAPI's own middleware."""

    entrance: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["app"] = self
        await self.entrance(scope, receive, send)


def build_app(
    backend: Backend,
    title: str,
    description: str,
    routers: Sequence[APIRouter],
    site: Site,
    shortcuts: Sequence[Shortcut] = (),
) -> FastAPI:
    """A service with these routes. FastAPI's own /docs is replaced, because it uses a CDN."""
    app = _Service(
        title=title,
        description=description,
        version=version("attribid"),
        lifespan=backend.lifespan,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.backend = backend
    routers = [*routers, health.router, metrics.router, api_docs(site)]
    for router in routers:
        app.include_router(router)

    def observed(inner: ASGIApp) -> ASGIApp:
        logged = Observe(inner, backend.request_log)
        return RequireHttps(logged) if backend.public_url.lower().startswith("https:") else logged

    app.add_middleware(KeepEscapedSlashes)
    app.add_middleware(observed)
    app.entrance = Shortcuts(backend, shortcuts, partial(FastAPI.__call__, app), observed)
    handle_errors(app, site.not_found)
    app.openapi = cache(lambda: describe(app, routers))  # type: ignore[method-assign]
    return app
