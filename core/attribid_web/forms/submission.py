"""A form that a browser has submitted, as a page's route receives it."""

import hashlib
import json
import time
from collections.abc import Callable
from typing import Annotated, Concatenate, ParamSpec, Self

from fastapi import Depends, Request
from starlette.datastructures import FormData, UploadFile

from attribid_formats.numbers import (
    decimal_mark_of,
)
from attribid_schemas.problems import Code, Refusal
from attribid_store.unit_of_work import Work
from attribid_web.calls import post_call
from attribid_web.forms.fields import FormReader, Model

P = ParamSpec("P")

_WAITS_FOR_FIRST_CLICK, _WAIT_SECONDS = 300, 0.1


class Submission(FormReader):
    """A submitted form. ``with form:`` catches a refusal, and keeps it to show in the form."""

    def __init__(self, request: Request, files: list[tuple[str, bytes]]) -> None:
        self._data: FormData = request.state.form
        values = {
            name: value.replace("\r\n", "\n").strip()
            for name, value in self._data.items()
            if isinstance(value, str)
        }
        super().__init__(values, decimal_mark_of(request.headers.get("accept-language", "")))
        self.request, self.files = request, files

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if not isinstance(error, Refusal) or error.code == Code.NOT_FOUND:
            return False
        self.add_faults(error)
        self.status, self.problem = error.code.status, None if self.faults else error.detail
        return True

    def ticked(self, name: str) -> list[str]:
        """The values of the checkboxes of this name."""
        return [each for each in self._data.getlist(name) if isinstance(each, str)]

    def once(
        self,
        answer: type[Model],
        use_case: Callable[Concatenate[Work, P], Model],
        *args: P.args,
        **kwargs: P.kwargs,
    ) -> Model:
        """Run the use case. A second click on the same form gets the first one's answer."""
        # Hash the fields and not the body, because each multipart body has a random boundary.
        texts = [pair for pair in self._data.multi_items() if isinstance(pair[1], str)]
        files = [(name, hashlib.sha256(data).hexdigest()) for name, data in self.files]
        key = hashlib.sha256(json.dumps([self.request.url.path, texts, files]).encode()).hexdigest()
        call = post_call(self.request, key if self.text("once") else None, b"")
        # The browser shows the second click's answer, so that one waits for the first.
        for _ in range(_WAITS_FOR_FIRST_CLICK):
            try:
                return call.once(answer, use_case, *args, **kwargs)
            except Refusal as refusal:
                if refusal.code != Code.REQUEST_IN_PROGRESS:
                    raise
            time.sleep(_WAIT_SECONDS)
        return call.once(answer, use_case, *args, **kwargs)


async def read_submission(request: Request) -> Submission:
    """The form of a POST, with the content of its files."""
    uploads = [each for _, each in request.state.form.multi_items() if isinstance(each, UploadFile)]
    files = [(each.filename, await each.read()) for each in uploads if each.filename]
    return Submission(request, files)


SubmittedForm = Annotated[Submission, Depends(read_submission)]
