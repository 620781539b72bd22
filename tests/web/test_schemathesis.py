"""Generated requests, valid and not, to every operation of both OpenAPI documents."""

import itertools
from contextlib import closing, suppress
from functools import cached_property

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from attribid_schemas import limits
from tests.market import scenario

SEED = 1
RANDOM_CASES = 4
#: A body with more boundaries than this, as an RFQ has, takes a second to draw at random.
MANY_BOUNDARIES = 300
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]
#: Operations that succeed only with real ids, at the right moment.
DEEP = {
    "rfq": {
        "PUT /v1/rfqs/{rfq}",
        "POST /v1/rfqs/{rfq}/open",
        "POST /v1/rfqs/{rfq}/invitations",
        "POST /v1/rfqs/{rfq}/cancel",
        "GET /v1/rfqs/{rfq}/journal",
        "GET /v1/rfqs/{rfq}/lots/{lot}/questions/{number}",
        "POST /v1/rfqs/{rfq}/lots/{lot}/questions/{number}/answer",
        "DELETE /v1/keys/{key}",
    },
    "intake": {
        "POST /v1/supplier/rfqs/{rfq}/lots/{lot}/bids",
        "POST /v1/supplier/rfqs/{rfq}/lots/{lot}/leave",
        "POST /v1/supplier/rfqs/{rfq}/lots/{lot}/final-offer",
        "PUT /v1/supplier/rfqs/{rfq}/lots/{lot}/proxy",
        "GET /v1/supplier/rfqs/{rfq}/lots/{lot}/events",
        "POST /v1/supplier/key",
    },
}


class Stages:
    """The car auction, which the documents' examples are about, at each point of its life."""

    def __init__(self, market):
        self.market = market

    def suited_to(self, operation):
        """Tenders to send it to. One that it may change is its own."""
        if "text/event-stream" in str(operation.definition.raw["responses"]):
            return [self.ended]  # Its streams end by themselves.
        if operation.method.lower() == "get":
            return [self.at_question, self.at_final_offer, self.ended]
        last = operation.path.rpartition("/")[2]
        special = {"{rfq}": self._draft, "open": self._draft}
        special |= {"answer": self._asking, "final-offer": self._offering}
        return [special.get(last, self._open)()]

    @cached_property
    def at_question(self):
        return self._asking()

    @cached_property
    def at_final_offer(self):
        return self._offering()

    @cached_property
    def ended(self):
        tender = self._offering()
        tender.play_round()
        return tender

    def _draft(self):
        return self.market.draft(scenario(round_seconds=86_400))

    def _open(self):
        return self.market.open(scenario(round_seconds=86_400))

    def _offering(self):
        tender = self._open()
        for other in tender.suppliers[1:]:
            other.leave(tender.id, tender.lot, 1)
        tender.play_round()
        return tender

    def _asking(self):
        document = scenario(lot={"mechanism": "bundle"}, round_seconds=86_400)
        for attribute in document["rfq"]["lots"][0]["attributes"]:
            for level in attribute["levels"]:
                level["value_range"] = {"low": "40", "high": "120"}
        tender = self.market.open(document)
        s1, s2, s3 = tender.suppliers
        tender.bid(s1, round=1, bundles=[{"levels": {"speed": "fast"}, "price": "110"}])
        tender.bid(s2, round=1, bundles=[{"levels": {"speed": "slow"}, "price": "100"}])
        s3.leave(tender.id, tender.lot, 1)
        tender.open_question()
        return tender


class Fuzzer:
    def __init__(self, market, session, service):
        self.market, self.session, self.service = market, session, service
        self.url = getattr(market.stack, f"{service}_url")
        self.document = session.get(f"{self.url}/openapi.json").json()
        self.stages = Stages(market)
        # What may be changed or revoked is never what the requests are sent with.
        self.spares = {
            "supplier": market.supplier().id,
            "key": market.buyer.create_key("spare", "auditor").id,
        }
        self.succeeded, self.failures = set(), []

    def fuzz(self, operation):
        """The document's examples, then the boundaries of every field, then cases at random."""
        examples = [case for s in operation.get_strategies_from_examples() for case in draw(s, 1)]
        for tender, case in itertools.product(self.stages.suited_to(operation), examples):
            self.send(fitted(case, tender, self.spares), tender)
        cases = boundaries(operation)
        if len(cases) < MANY_BOUNDARIES:
            for mode in GenerationMode:
                cases += draw(operation.as_strategy(mode), RANDOM_CASES)
        for case, tender in zip(cases, itertools.cycle(self.stages.suited_to(operation))):
            if case.path_parameters and is_about_the_path(case):
                self.send(case, tender)
            self.send(with_real_ids(case, tender, self.spares), tender)

    def send(self, case, tender):
        bidder = tender.suppliers[0]
        key = self.market.stack.buyer_key if self.service == "rfq" else bidder.key
        if "wait" in (case.query or ()):
            case.query["wait"] = without_waiting(case.query["wait"])
        headers = {"Authorization": f"Bearer {key}"}
        response = case.call(self.url, self.session, headers, allow_redirects=False, timeout=60)
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as failure:
            self.failures.append(f"{case.operation.label}: {failure}")
        if response.status_code < 300:
            self.succeeded.add(case.operation.label)
            if case.operation.label == "POST /v1/supplier/key":
                bidder.key = response.json()["api_key"]


def operations(document):
    schema = schemathesis.openapi.from_dict(document, config=schemathesis.Config())
    found = [result.ok() for result in schema.get_all_operations()]
    # A webhook's body names an address, which the product would then call.
    return [each for each in found if not ("webhook" in each.path.lower() and each.body)]


def draw(strategy, count):
    cases = []

    @seed(SEED)
    @settings(
        max_examples=count,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(strategy)
    def collect(case):
        cases.append(case)

    with suppress(Unsatisfiable):  # An operation without any input has no invalid one.
        collect()
    return cases


def boundaries(operation):
    cases = operation.schema.iter_coverage_cases(
        operation,
        generation_modes=list(GenerationMode),
        generation_config=operation.schema.config.generation,
    )
    return [case for case in cases if case.method.lower() == operation.method.lower()]


def is_about_the_path(case):
    """Whether its own ids are worth sending: they are random, or are the boundary under test."""
    return getattr(case.meta.phase.data, "parameter_location", "path") == "path"


def with_real_ids(case, tender, spares):
    ids = spares | {"rfq": tender.id, "lot": tender.lot, "number": 1}
    case.path_parameters = {n: ids.get(n, v) for n, v in (case.path_parameters or {}).items()}
    return case


def fitted(case, tender, spares):
    """An example, with the ids and the round of this tender."""
    if isinstance(case.body, dict):
        real = {"supplier": spares["supplier"], "suppliers": [], "round": tender.state().round}
        case.body = {name: real.get(name, value) for name, value in case.body.items()}
    return with_real_ids(case, tender, spares)


def without_waiting(wait):
    """A wait that the service would accept becomes none. Any other is left for it to refuse."""
    if isinstance(wait, list):
        return list(map(without_waiting, wait))
    try:
        return 0 if 0 < float(wait) <= limits.WAIT_SECONDS else wait
    except (TypeError, ValueError, OverflowError):
        return wait


@pytest.fixture
def session():
    with closing(requests.Session()) as opened:
        opened.trust_env = False
        yield opened


@pytest.mark.stress
@pytest.mark.timeout(900)
@pytest.mark.parametrize("service", DEEP)
def test_no_request_gets_a_server_error_or_an_answer_off_its_schema(market, session, service):
    fuzzer = Fuzzer(market, session, service)
    for operation in operations(fuzzer.document):
        fuzzer.fuzz(operation)
    assert not fuzzer.failures, "\n".join(fuzzer.failures[:5])
    assert DEEP[service] - fuzzer.succeeded == set()


def test_an_answer_off_its_schema_is_noticed(market, session):
    fuzzer = Fuzzer(market, session, "rfq")
    fuzzer.document["components"]["schemas"]["Health"]["required"].append("pulse")
    [health] = [each for each in operations(fuzzer.document) if each.path == "/healthz"]
    fuzzer.fuzz(health)
    assert '"pulse" is a required property' in fuzzer.failures[0]


def test_a_new_route_is_picked_up_unless_it_takes_a_webhook(market):
    document = market.http.get("/openapi.json").json()
    route = {"post": document["paths"]["/v1/keys"]["post"]}
    document["paths"] = {"/v1/novelties": route, "/v1/supplier/webhook": route}
    assert [each.path for each in operations(document)] == ["/v1/novelties"]
