"""Every page, in each state that the other tests have seen: axe-core in both themes, the width of
a phone, and the words that belong under Advanced."""

import re
from collections import Counter
from pathlib import Path

import lxml.html
import pytest

from tests.browser.audit import DESKTOP, faults_of
from tests.pages_seen import FOLDER, elements_of

pytestmark = pytest.mark.accessibility

ROOT = Path(__file__).parents[2]
ENGINE_WORDS = re.compile(r"\b(payoffs?|levels?|additive|awaited)\b", re.IGNORECASE)
#: Addresses, commands and users' own fields are not the pages' words.
OWN_WORDS = (
    "//body//text()[not(ancestor::code or ancestor::textarea "
    "or ancestor::details[starts-with(normalize-space(summary), 'Advanced')])]"
)


def page_templates():
    """Each template that a route renders, as ``service.name``."""
    found = set()
    for service in ("rfq", "intake"):
        package = ROOT / "services" / f"attribid_{service}"
        code = "".join(each.read_text() for each in package.rglob("*.py"))
        for template in package.rglob("*.html"):
            # Intake names a template with its feature's folder.
            name = f"{template.parents[1].name}/" * (service == "intake") + template.stem
            if "{% extends" in template.read_text() and f'"{name}.html"' in code:
                found.add(f"{service}.{name.replace('/', '-')}")
    return sorted(found | {"rfq.error", "intake.error", "intake.send_again"})


def states_of(template):
    """The fewest pages of this template that together have all its kinds of element."""
    left = {each: elements_of(lxml.html.parse(each)) for each in FOLDER.glob(f"{template}.*.html")}
    chosen = []
    while any(left.values()):
        chosen.append(max(sorted(left), key=lambda each: len(left[each])))
        left = {each: kinds - left[chosen[-1]] for each, kinds in left.items()}
    return chosen


def shortened(html):
    """The page with at most twenty rows of one kind in each list. axe-core is slow on 500."""
    tree = lxml.html.fromstring(html)
    for parent in tree.xpath("//main//*[not(self::tr)][count(*) > 20]"):
        seen = Counter()
        for row in parent.xpath("*"):
            seen[kinds := frozenset(elements_of(row))] += 1
            if seen[kinds] > 20:
                row.drop_tree()
    return lxml.html.tostring(tree, doctype="<!doctype html>", encoding="unicode")


def engine_words(html):
    texts = lxml.html.fromstring(html).xpath(OWN_WORDS)
    return [" ".join(text.split())[:200] for text in texts if ENGINE_WORDS.search(text)]


@pytest.fixture(scope="module")
def show(stack, chromium):
    """Shows a kept page with the real service's styles and scripts.

    One tab shows them all, because opening a tab takes Chromium longer than an audit does.
    """
    page, shown = chromium.new_page(locale="en-GB"), {}

    def answer(route):
        # Other requests, such as the stream of changes, stay unanswered.
        if route.request.is_navigation_request():
            route.fulfill(body=shown[route.request.url], content_type="text/html; charset=utf-8")

    def open_page(service, html):
        # At a new address, Chromium restores nothing of the page before, such as its scrolling.
        url = f"{getattr(stack, f'{service}_url')}/kept-{len(shown)}"
        shown[url] = html
        page.emulate_media(color_scheme="light")
        page.set_viewport_size(DESKTOP)
        page.goto(url)
        return page

    # Some pages store costs or a draft as they load. The next page must not find them.
    page.add_init_script("localStorage.clear()")
    page.route(lambda address: "/static/" not in address, answer)
    yield open_page
    page.close()


@pytest.mark.parametrize("template", page_templates())
def test_a_page_is_accessible_fits_a_phone_and_speaks_a_buyers_language(show, template):
    states = states_of(template)
    assert states, "No test was served this page. Run `make test test-slow` first, or add a test."
    faults = set()
    for state in states:
        page = show(template.split(".")[0], shortened(state.read_text()))
        faults |= {f"{state.name} {each}" for each in faults_of(page)}
    for state in FOLDER.glob(f"{template}.*.html"):
        faults |= {f"says: {each}" for each in engine_words(state.read_text())}
    assert not faults, "\n".join(sorted(faults))


def test_the_audit_finds_faults_that_are_planted(show):
    html = next(FOLDER.glob("rfq.sign_in.*.html")).read_text()
    planted = html.replace("</main>", '<input><p>Your payoff</p><img width="900" alt=""></main>')
    faults = "\n".join(faults_of(show("rfq", planted)))
    assert "light: label" in faults
    assert "dark: label" in faults
    assert "wide on a phone" in faults
    assert engine_words(planted) == ["Your payoff"]
