"""Typed clients for buyers and suppliers, the straightforward strategy, and the bot runner."""

from attribid_client.bot import Bot, Keeper, Screen, Strategy, run_bot
from attribid_client.buyer import AsyncBuyerClient, BuyerClient
from attribid_client.cost_bidder import CostBidder
from attribid_client.costs import read_costs
from attribid_client.errors import ApiError, Conflict, Denied, NotFound, Rejected, Unavailable
from attribid_client.strategy import Straightforward
from attribid_client.supplier import AsyncSupplierClient, SupplierClient

__all__ = [
    "ApiError",
    "AsyncBuyerClient",
    "AsyncSupplierClient",
    "Bot",
    "BuyerClient",
    "Conflict",
    "CostBidder",
    "Denied",
    "Keeper",
    "NotFound",
    "Rejected",
    "Screen",
    "Straightforward",
    "Strategy",
    "SupplierClient",
    "Unavailable",
    "read_costs",
    "run_bot",
]
