"""The download of a file that the supplier has attached to a move."""

from fastapi import Response

from attribid_intake.context import SUPPLIERS
from attribid_intake.notes import actions
from attribid_intake.pages.frame import RFQ, SITE, CurrentPage
from attribid_web.downloads import download
from attribid_web.parameters import BidFileId

router = SITE.router(SUPPLIERS)


@router.get(RFQ + "/bid-files/{file}")
async def bid_file(page: CurrentPage, file: BidFileId) -> Response:
    row = await page.run(actions.own_file, file)
    return download(row.data, row.name)
