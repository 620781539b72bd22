"""``/v1/templates``"""

from typing import Annotated

from fastapi import Path

from attribid_rfq.roles import BUYERS, READERS
from attribid_schemas.base import Page
from attribid_schemas.problems import Code
from attribid_schemas.templates import Template, TemplateSpec
from attribid_usecases.drafts import templates
from attribid_web.calls import Call
from attribid_web.openapi import refuses
from attribid_web.parameters import Paged, PathName
from attribid_web.routes import api_router

writes = api_router("templates", BUYERS)
reads = api_router("templates", READERS)
TemplateId = Annotated[PathName, Path(description="Your name for it.", examples=["laptops"])]


@writes.put(
    "/v1/templates/{template}", openapi_extra=refuses(Code.ALREADY_EXISTS, Code.WRONG_STATUS)
)
def save_template(call: Call, template: TemplateId, body: TemplateSpec) -> Template:
    """Add or replace a template. Imported lines with its item codes or categories will use it."""
    return call.run(templates.save, template, body)


@writes.delete("/v1/templates/{template}")
def delete_template(call: Call, template: TemplateId) -> Template:
    """Delete a template. RFQs made from it do not change."""
    return call.run(templates.remove, template)


@reads.get("/v1/templates")
def list_templates(call: Call, paging: Paged) -> Page[Template]:
    """Every template, by id."""
    return call.run(templates.listing, paging)


@reads.get("/v1/templates/{template}")
def get_template(call: Call, template: TemplateId) -> Template:
    """One template."""
    return call.run(templates.get, template)
