"""What a client raises, split by what the caller should do next."""

import httpx
from pydantic import ValidationError

from attribid_schemas.problems import Problem


class ApiError(Exception):
    """A request did not succeed. ``problem`` says why; ``code`` is for programs."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.detail)
        self.problem = problem
        self.code = problem.code


class Rejected(ApiError):
    """The request is wrong, and nothing was stored. Fix what ``problem.errors`` names."""


class Denied(ApiError):
    """The key is unknown, revoked or of the wrong role. Use another."""


class NotFound(ApiError):
    """There is no such thing, or this key may not see it."""


class Conflict(ApiError):
    """The request came at the wrong time, such as after a round closed. Read the state again."""


class Unavailable(ApiError):
    """No answer, in spite of retries. The request may or may not have been carried out."""


_BY_STATUS = {
    401: Denied,
    403: Denied,
    404: NotFound,
    409: Conflict,
    410: NotFound,
    429: Unavailable,
}


def error_of(response: httpx.Response) -> ApiError:
    """The error in an answer, even one from a proxy or from another program."""
    status = response.status_code
    try:
        problem = Problem.model_validate_json(response.content)
    except ValidationError:
        problem = foreign(response, f"HTTP {status}")
    return _BY_STATUS.get(status, Unavailable if status >= 500 else Rejected)(problem)


def foreign(response: httpx.Response, what: str) -> Problem:
    """A problem document for an answer that did not come from Attribid."""
    detail = f"{response.url} answered with {what}, not as Attribid does; check the URL."
    return _problem(response.status_code, "unexpected_answer", detail)


def unreachable(url: httpx.URL, error: httpx.TransportError) -> Unavailable:
    """The error of a request that got no answer."""
    cause = str(error) or type(error).__name__
    return Unavailable(_problem(503, "unreachable", f"No answer from {url}: {cause.rstrip('.')}."))


def _problem(status: int, code: str, detail: str) -> Problem:
    return Problem(type="about:blank", title=code, status=status, code=code, detail=detail)
