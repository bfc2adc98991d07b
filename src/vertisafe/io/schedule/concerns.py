"""What makes an ignored column of a schedule a doubt."""

from collections.abc import Collection

from vertisafe.io.tables.match import Mask, Match
from vertisafe.io.tables.unread import account
from vertisafe.model.network import Network
from vertisafe.model.schedule import Schedule


def account_flights(
    match: Match, network: Network, schedule: Schedule, flies: Mask, unused: Collection[str]
) -> None:
    account(match, counted=flies, unused=unused)
