"""Which addresses a webhook may be sent to.

A name is checked each time it is used, and the connection goes to the address that was checked.
"""

import asyncio
import socket
from collections.abc import Awaitable, Callable, Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address

Address = IPv4Address | IPv6Address
Network = IPv4Network | IPv6Network
Resolver = Callable[[str], Awaitable[list[str]]]

_NAT64 = IPv6Network("64:ff9b::/96")
_GLOBAL_UNICAST = IPv6Network("2000::/3")
#: Some versions of Python wrongly treat parts of these networks as public.
_SPECIAL = IPv4Network("192.0.0.0/24"), IPv6Network("2001::/23")


class RefusedTarget(Exception):
    """The name has no address, or one that the operator has not allowed."""


async def resolve(host: str) -> list[str]:
    """Look up the host's addresses with the system's resolver."""
    found = await asyncio.get_running_loop().getaddrinfo(host, None, type=socket.SOCK_STREAM)
    return [str(each[4][0]) for each in found]


async def vetted(host: str, allowed: Sequence[Network], resolver: Resolver = resolve) -> list[str]:
    """The host's addresses, if every one of them is public or allowed."""
    try:
        addresses = [ip_address(each) for each in await resolver(host)]
    except (OSError, ValueError):
        addresses = []
    # Both cases get the same message, so that a supplier cannot learn which private names exist.
    if not addresses or not all(_is_permitted(_destination(a), allowed) for a in addresses):
        raise RefusedTarget("The host is unknown, or has a private address that is not allowed.")
    return list(dict.fromkeys(map(str, addresses)))


def _destination(address: Address) -> Address:
    """The IPv4 address inside an IPv6 address that wraps one; otherwise the address itself."""
    if isinstance(address, IPv6Address):
        if address in _NAT64:
            return IPv4Address(int(address) & 0xFFFFFFFF)
        return address.ipv4_mapped or address.sixtofour or address
    return address


def _is_permitted(address: Address, allowed: Sequence[Network]) -> bool:
    is_public = (
        address.is_global
        and not address.is_multicast
        and (address.version == 4 or address in _GLOBAL_UNICAST)
        and not any(address in network for network in _SPECIAL)
    )
    return is_public or any(address in network for network in allowed)
