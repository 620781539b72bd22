"""Builds a FastAPI application from a service's routers."""

from collections.abc import Sequence
from functools import cache
from importlib.metadata import version

from fastapi import APIRouter, FastAPI

from attribid_web import health, metrics
from attribid_web.backend import Backend
from attribid_web.errors import handle_errors
from attribid_web.hsts import RequireHttps
from attribid_web.openapi import describe
from attribid_web.pages.api_docs import api_docs
from attribid_web.pages.routes import Site
from attribid_web.parameters import KeepEscapedSlashes
from attribid_web.request_log import Observe
from attribid_web.shortcuts import Shortcut, TakeShortcuts


def build_app(
    backend: Backend,
    title: str,
    description: str,
    routers: Sequence[APIRouter],
    site: Site,
    shortcuts: Sequence[Shortcut] = (),
) -> FastAPI:
    """A service with these routes. FastAPI's own /docs is replaced, because it uses a CDN."""
    app = FastAPI(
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
    app.add_middleware(TakeShortcuts, backend=backend, shortcuts=shortcuts)
    app.add_middleware(KeepEscapedSlashes)
    app.add_middleware(Observe, log=backend.request_log)
    if backend.public_url.lower().startswith("https:"):
        app.add_middleware(RequireHttps)
    handle_errors(app, site.not_found)
    app.openapi = cache(lambda: describe(app, routers))  # type: ignore[method-assign]
    return app
