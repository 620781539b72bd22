"""A live auction in which the user plays one supplier against bots, and watches as the buyer."""

import asyncio
import os
import sys
import threading
import webbrowser
from collections.abc import Collection, Iterator
from contextlib import closing
from functools import partial
from urllib.parse import urlencode

import click

from attribid_cli.demos.bots import bid_as, open_scenario, throw_away_stack
from attribid_cli.launcher import LocalStack
from attribid_client import AsyncBuyerClient
from attribid_engine.wire import auctions_of
from attribid_lab import vcg
from attribid_schemas.scenarios import Scenario, ScenarioSupplier
from attribid_store.access import sessions
from attribid_store.settings import Settings
from attribid_store.unit_of_work import Store
from attribid_web.pages.rendering import segment

#: How long the user has to answer a question in the monitor, before the default answer counts.
_ANSWER_SECONDS = 60
_COSTS_SHOWN = 40


def run_web_demo(scenario: Scenario, proxied: Collection[str]) -> None:
    """Run the demo until it is interrupted."""
    with throw_away_stack(partial(click.echo, err=True)) as stack:
        asyncio.run(_host(stack, scenario, proxied))


async def _host(stack: LocalStack, scenario: Scenario, proxied: Collection[str]) -> None:
    player = _player(scenario)
    async with AsyncBuyerClient(stack.rfq_url, stack.buyer_key) as buyer:
        rfq, keys = await open_scenario(buyer, scenario, answer_seconds=_ANSWER_SECONDS)
        room = (await buyer.invitation_link(rfq.id, player.id)).url
        key = await buyer.create_key("Demo", "buyer")
    monitor = f"/rfqs/{rfq.id}"
    if len(rfq.lots) == 1:
        monitor += f"/lots/{segment(rfq.lots[0].id)}"
    # A sign-in link works once, so the browser gets one and the terminal another.
    printed, opened = (_sign_in_url(stack, key.id, monitor) for _ in range(2))
    click.echo(f"{rfq.title}: you are {player.name}, and bots play the other suppliers.")
    click.echo(f"Your costs, in {player.currency or rfq.currency}. Do not go below them:")
    costs = list(_cost_lines(player))
    for line in costs[:_COSTS_SHOWN]:
        click.echo(f"  {line}")
    if len(costs) > _COSTS_SHOWN:
        click.echo(f"  and {len(costs) - _COSTS_SHOWN} more, which are in the scenario")
    click.echo(f"Your invitation:      {room}")
    click.echo(f"The buyer's monitor:  {printed}")
    click.echo("Each round waits an hour for you. Ctrl-C stops it all.")
    if sys.platform == "darwin" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        # Some browsers' commands do not return until their window is closed.
        for url in (opened, room):
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    bots = [pair for pair in zip(scenario.suppliers, keys, strict=True) if pair[0] is not player]
    await asyncio.gather(
        *(bid_as(each, stack.intake_url, key, rfq.id, each.id in proxied) for each, key in bots),
        asyncio.Event().wait(),
    )


def _player(scenario: Scenario) -> ScenarioSupplier:
    """The supplier that can win the first lot."""
    winners = {each.supplier for each in vcg(scenario, auctions_of(scenario.rfq)[0]).awards}
    return next((each for each in scenario.suppliers if each.id in winners), scenario.suppliers[0])


def _sign_in_url(stack: LocalStack, key_id: str, to: str) -> str:
    with closing(Store(Settings.from_env(stack.env))) as store, store.work() as work:
        link = sessions.sign_in_link(work, key_id)
    return f"{stack.rfq_url}{link}?{urlencode({'next': to}, safe='/')}"


def _cost_lines(supplier: ScenarioSupplier) -> Iterator[str]:
    for lot, costs in supplier.costs.items():
        if isinstance(costs, list):
            priced = [(each.levels, each.cost) for each in costs]
        else:
            priced = [({name: k}, cost) for name in costs for k, cost in costs[name].items()]
        for levels, cost in priced:
            names = ", ".join(f"{attribute}: {level}" for attribute, level in levels.items())
            yield f"{cost:>12}  {lot}, {names}"
