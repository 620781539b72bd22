"""The supplier's bidding room. Its pages are built from the models that the API gives suppliers."""

from attribid_intake.pages import entrance, messages, moves, overview, proxy, room, sheet
from attribid_intake.pages.screen import SITE

ROUTERS = [
    SITE.static_files(__name__, "attribid_intake.clock"),
    entrance.public,
    *(feature.router for feature in (entrance, overview, messages, sheet, room, moves, proxy)),
]
