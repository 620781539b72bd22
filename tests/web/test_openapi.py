import httpx
import pytest

import attribid_schemas
from attribid_schemas import limits


@pytest.fixture(params=["rfq_url", "intake_url"])
def service(request, stack):
    with httpx.Client(base_url=getattr(stack, request.param), trust_env=False) as client:
        yield client


def operations(document):
    return [(m, p, op) for p, methods in document["paths"].items() for m, op in methods.items()]


def test_every_operation_is_described_with_its_errors_and_an_example_body(service):
    document = service.get("/openapi.json").json()
    schemas = document["components"]["schemas"]
    for _, path, operation in operations(document):
        assert operation["description"], path
        for status, answer in operation["responses"].items():
            kind = "application/xml" if "cxml" in path else "application/problem+json"
            assert status < "400" or kind in answer["content"], (path, status)
        if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
            reference = body["schema"].get("anyOf", [body["schema"]])[0]["$ref"]
            assert schemas[reference.rpartition("/")[2]]["examples"], path


def test_every_example_is_valid_for_its_model(service):
    schemas = service.get("/openapi.json").json()["components"]["schemas"]
    examples = [(s["title"], each) for s in schemas.values() for each in s.get("examples", ())]
    assert len(examples) >= 6
    for name, example in examples:
        getattr(attribid_schemas, name).model_validate(example)


def test_every_post_takes_an_idempotency_key(service):
    for method, path, operation in operations(service.get("/openapi.json").json()):
        names = [parameter["name"] for parameter in operation.get("parameters", ())]
        assert method != "post" or "Idempotency-Key" in names, path


def test_an_unknown_route_or_method_gets_a_problem_document(service):
    assert service.get("/v1/nothing").json()["code"] == "not_found"
    wrong = service.post("/healthz")
    assert (wrong.json()["code"], wrong.headers["allow"]) == ("method_not_allowed", "GET")


def test_an_unreadable_or_oversized_body_is_refused(market):
    def post(content):
        problem = market.http.post("/v1/rfqs", content=content).json()
        return problem["status"], problem["code"]

    assert post(b"{") == (400, "malformed_body")
    assert post(b"") == post(b"[]") == post(b"null") == (422, "invalid_request")
    assert post(b'{"title": "\\ud800"}') == (422, "invalid_request")
    assert post(b" " * (limits.BODY_BYTES + 1)) == (413, "body_too_large")
    assert post(iter([b" " * limits.BODY_BYTES, b" "])) == (413, "body_too_large")
