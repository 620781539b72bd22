import subprocess
import sys

import pytest

import attribid_schemas


def test_one_module_is_imported_without_the_others():
    probe = "import sys; from attribid_schemas import limits; sys.exit('pydantic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe], check=False).returncode == 0


def test_a_module_is_an_attribute_of_the_package_without_an_import_of_its_own():
    probe = "import attribid_schemas as s; assert s.bids.BidRequest is s.BidRequest"
    assert subprocess.run([sys.executable, "-c", probe], check=False).returncode == 0


def test_every_name_can_be_listed_and_imported():
    imported = {}
    exec("from attribid_schemas import *", imported)
    assert {"BidRequest", "Page", "Refusal"} <= imported.keys() & set(dir(attribid_schemas))
    with pytest.raises(ImportError, match="Bids"):
        exec("from attribid_schemas import Bids", {})
