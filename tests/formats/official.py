"""The standards' own schemas and samples, which are kept beside the checkout and not in it."""

import json
from decimal import Decimal
from functools import cache
from pathlib import Path

from jsonschema import Draft4Validator
from lxml import etree
from referencing import Registry, Resource

from tests.market import require

_FOLDER = Path(__file__).resolve().parents[2].parent / "shared" / "formats"


def official_sample(relative_path):
    return _path(relative_path).read_bytes()


def assert_valid_ubl_order(document):
    _assert_valid(_xsd("Order"), _parse(document))


def assert_valid_ubl_request(document):
    _assert_valid(_xsd("RequestForQuotation"), _parse(document))


def assert_valid_cxml(document):
    root = _parse(document)
    quoting = root.xpath("Request/QuoteRequest | Message/QuoteMessage")
    _assert_valid(_dtd("Quote" if quoting else "cXML"), root)


def assert_valid_ocds(document):
    errors = _ocds().iter_errors(json.loads(document, parse_float=Decimal))
    faults = [f"{error.json_path}: {error.message[:200]}" for error in errors]
    assert not faults, faults


def _path(relative_path):
    require(_FOLDER.is_dir(), "the official UBL, cXML and OCDS files in ../shared/formats")
    return _FOLDER / relative_path


def _parser():
    return etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True)


def _parse(document):
    return etree.fromstring(document, _parser())


def _assert_valid(schema, root):
    assert schema.validate(root), str(schema.error_log)


@cache
def _xsd(name):
    return etree.XMLSchema(etree.parse(_path(f"ubl/xsdrt/maindoc/UBL-{name}-2.1.xsd"), _parser()))


@cache
def _dtd(name):
    return etree.DTD(str(_path(f"cxml/dtd/1.2.063/{name}.dtd")))


@cache
def _ocds():
    release = json.loads(official_sample("ocds/release-schema.json"))
    registry = Registry().with_resource(release["id"], Resource.from_contents(release))
    package = json.loads(official_sample("ocds/release-package-schema.json"))
    return Draft4Validator(package, registry=registry)
