"""Auditing the page that is open, with axe-core."""

from axe_playwright_python.sync_playwright import Axe

PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1280, "height": 900}
# Only the faults cross to Python. Playwright takes longer over the whole result than axe-core does.
FAULTS = """async () => (await axe.run({resultTypes: ["violations"]})).violations.flatMap(
    (rule) => rule.nodes.map((node) => `${rule.id}: ${node.html.slice(0, 200)}`)
)"""
# A colour that is still fading to the other theme is not the page's. One fade can start the next.
SETTLE = """() => {
    const fades = () => document.getAnimations().filter((each) => each instanceof CSSTransition);
    while (fades().length) fades().forEach((each) => each.finish());
}"""


def faults_of(page):
    """What is wrong with the page that is open. One theme is audited at each width."""
    faults = []
    page.evaluate("document.querySelectorAll('details').forEach((each) => each.open = true)")
    page.evaluate(Axe().axe_script)
    for theme, size in (("light", DESKTOP), ("dark", PHONE)):
        page.emulate_media(color_scheme=theme)
        page.set_viewport_size(size)
        page.evaluate(SETTLE)
        faults += [f"{theme}: {each}" for each in page.evaluate(FAULTS)]
    if (width := page.evaluate("document.documentElement.scrollWidth")) > PHONE["width"]:
        faults.append(f"is {width} px wide on a phone")
    return faults
