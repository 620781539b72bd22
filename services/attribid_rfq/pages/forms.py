"""What was typed into a form, and what is wrong with it."""

import hashlib
import json
import re
import time
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Annotated, Any, Concatenate, ParamSpec, Self, TypeVar

from fastapi import Depends, Request
from pydantic import BaseModel
from starlette.datastructures import FormData, UploadFile

from attribid_formats.numbers import (
    DecimalMark,
    UnreadableNumber,
    decimal_mark_of,
    read_number,
    write_number,
)
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.reading import validate
from attribid_store.unit_of_work import Work
from attribid_web.calls import post_call

P = ParamSpec("P")
Model = TypeVar("Model", bound=BaseModel)

_WAITS_FOR_TWIN, _WAIT_SECONDS = 300, 0.1


class Form:
    """A form as it is shown."""

    def __init__(self, values: Mapping[str, str] | None = None) -> None:
        self.values = dict(values or {})
        self.faults: dict[str, str] = {}
        #: A refusal that is about no one field.
        self.problem: str | None = None
        self.status = 200

    def uses(self, names: Iterable[str], prefix: str = "") -> bool:
        """Whether any of these fields is filled in or at fault, and so must not be tucked away."""
        return any(self.values.get(prefix + each) or prefix + each in self.faults for each in names)


class Typed(Form):
    """Typed text, read as numbers and models. A field that cannot be read gets a fault."""

    def __init__(self, values: Mapping[str, str], decimal_mark: DecimalMark | None) -> None:
        super().__init__(values)
        self.decimal_mark = decimal_mark
        #: The form's name for each field, or group of fields, that the API calls otherwise.
        self.aliases: dict[str, str] = {}

    def text(self, name: str) -> str | None:
        """None if it was left empty."""
        return self.values.get(name) or None

    def amount(self, name: str, currency: str | None = None) -> Decimal | None:
        """The number meant. None if it was left empty, or is at fault."""
        if text := self.text(name):
            try:
                return read_number(text, currency=currency, decimal_mark=self.decimal_mark)
            except UnreadableNumber as error:
                self.faults[name] = str(error)
        return None

    def whole(self, name: str) -> int | None:
        """As ``amount``, for a count."""
        number = self.amount(name)
        if name in self.faults and re.search(r"[^\W\d]", self.values[name]):
            self.faults[name] = "must be a whole number, without a unit"
        if number is not None and number != int(number):
            self.faults[name] = f"was read as {number}; give a whole number"
            return None
        return None if number is None else int(number)

    def yes_or_no(self, name: str) -> bool | None:
        """A setting that may be left unstated.

        It comes from a list, or from a checkbox. A hidden field beside the checkbox says whether
        leaving it empty means "no" or means nothing.
        """
        answer = self.text(name) or self.text(f"{name}.unticked")
        return None if answer is None else answer != "no"

    def checked(self, model: type[Model], **fields: Any) -> Model:
        """These fields as ``model``. Refuses if they, or any read so far, are at fault."""
        try:
            result = validate(model, stated(**fields))
        except Refusal as refusal:
            self._note(refusal)
            raise
        self.require_no_faults()
        return result

    def require_no_faults(self) -> None:
        """Refuse if a field read so far is at fault."""
        if self.faults:
            raise Refusal(Code.INVALID_REQUEST, "Correct the marked fields.")

    def _note(self, refusal: Refusal) -> None:
        for error in refusal.errors:
            self.faults.setdefault(self._own_name(error.field), error.message)

    def _own_name(self, field: str) -> str:
        ends = [found.start() for found in re.finditer(r"[.\[]|$", field)]
        for end in reversed(ends):
            if field[:end] in self.aliases:
                return self.aliases[field[:end]] + field[end:]
        return field


class Submission(Typed):
    """A form that was sent. As a context manager it catches a refusal, to be shown in the form."""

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
        self._note(error)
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
        # Not the body itself: a browser gives each multipart body a boundary of its own.
        texts = [pair for pair in self._data.multi_items() if isinstance(pair[1], str)]
        files = [(name, hashlib.sha256(data).hexdigest()) for name, data in self.files]
        key = hashlib.sha256(json.dumps([self.request.url.path, texts, files]).encode()).hexdigest()
        call = post_call(self.request, key if self.text("once") else None, b"")
        # The browser shows the second click's answer, so that one waits for the first.
        for _ in range(_WAITS_FOR_TWIN):
            try:
                return call.once(answer, use_case, *args, **kwargs)
            except Refusal as refusal:
                if refusal.code != Code.REQUEST_IN_PROGRESS:
                    raise
            time.sleep(_WAIT_SECONDS)
        return call.once(answer, use_case, *args, **kwargs)


def as_typed(model: BaseModel, names: Iterable[str]) -> dict[str, str]:
    """These fields of a model, written so that any locale reads them back the same."""
    values = {name: getattr(model, name) for name in names}
    return {
        name: write_number(value) if isinstance(value, Decimal) else str(value)
        for name, value in values.items()
        if value is not None and value is not False
    }


def as_listed(model: BaseModel, names: Iterable[str]) -> dict[str, str]:
    """Settings for ``Typed.yes_or_no``, each shown as a list."""
    values = {name: getattr(model, name) for name in names}
    return {name: "yes" if value else "no" for name, value in values.items() if value is not None}


def as_ticked(model: BaseModel, names: Iterable[str]) -> dict[str, str]:
    """Settings for ``Typed.yes_or_no``, each shown as a checkbox."""
    answers = as_listed(model, names).items()
    return {name if answer == "yes" else f"{name}.unticked": answer for name, answer in answers}


def stated(**fields: Any) -> dict[str, Any]:
    """Without those left empty, so that they get their defaults."""
    return {name: value for name, value in fields.items() if value is not None}


async def _submission(request: Request) -> Submission:
    uploads = [each for _, each in request.state.form.multi_items() if isinstance(each, UploadFile)]
    files = [(each.filename, await each.read()) for each in uploads if each.filename]
    return Submission(request, files)


Sent = Annotated[Submission, Depends(_submission)]
