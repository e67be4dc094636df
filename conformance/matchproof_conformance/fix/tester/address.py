"""`fix://SENDER@HOST:PORT/TARGET`, and the guard that keeps a test away from a live venue."""

import ipaddress
import re
from typing import NamedTuple
from urllib.parse import unquote

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.settings import FixSettings
from matchproof_messages import InputError

_FORM = re.compile(
    r"fix://(?P<sender>[^@/:?#]+)@(?P<host>\[[0-9a-f:.]+\]|[a-z0-9._-]+):(?P<port>[0-9]{1,5})"
    r"/(?P<target>[^@/?#]+)/?",
    re.IGNORECASE | re.ASCII,
)
_LOCALHOST = ("127.0.0.1", "::1")


class Address(NamedTuple):
    sender: str
    host: str
    port: int
    target: str

    @property
    def place(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def address_in(url: str) -> Address:
    """No error quotes the text, which might hold a password."""
    if re.match(r"[^/]*//[^@/]*:.*@", url):
        raise InputError("a FIX address takes no password: put it in MATCHPROOF_FIX_PASSWORD")
    parts = _FORM.fullmatch(url.strip())
    if parts is None or not 0 < int(parts["port"]) < 2**16:
        raise InputError("write a FIX engine as fix://SENDER@HOST:PORT/TARGET")
    sender, target = unquote(parts["sender"]), unquote(parts["target"])
    if not (sender + target).isprintable():
        raise InputError("SENDER and TARGET in a FIX address must hold no control character")
    return Address(sender, parts["host"].strip("[]").lower(), int(parts["port"]), target)


def permitted_hosts(address: Address, settings: FixSettings) -> tuple[str, ...]:
    """Where to connect, or `InputError`. It looks no name up: one may lead anywhere tomorrow."""
    for fixed in (settings.tags, settings.cancel_tags, settings.logon_tags):
        if fixed.get(tags.TARGET_SUB_ID, "").strip().upper() == "PROD":
            raise InputError("TargetSubID (57) is PROD, and matchproof never tests a live venue")
    if address.host == "localhost":
        return _LOCALHOST
    declared = (settings.test_venue or "").lower()
    if _is_loopback(address.host) or declared in (address.host, address.place):
        return (address.host,)
    raise InputError(
        f"{address.host} is not this machine, and matchproof sends thousands of orders. If it is "
        f'a test venue, say so in the settings: test_venue = "{address.host}" under [fix]'
    )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
