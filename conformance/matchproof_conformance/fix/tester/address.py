"""`fix://SENDER@HOST:PORT/TARGET`, and the guards that keep a test and a password safe."""

import ipaddress
import os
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
PASSWORD_VARIABLE = "MATCHPROOF_FIX_PASSWORD"
_OUR_VARIABLES = "MATCHPROOF_"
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
    header = settings.dialect.header if settings.dialect else {}
    for fixed in (settings.tags, settings.cancel_tags, settings.logon_tags, header):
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


def permitted_password(address: Address, settings: FixSettings, key: str) -> str | None:
    """That which `key` of the settings names, or `InputError` if it is not safe to send."""
    name = getattr(settings, key)
    if name and not name.startswith(_OUR_VARIABLES):
        # Settings come with a folder, and could otherwise send any secret of the user's.
        raise InputError(
            f"[fix] {key} may name only a variable that begins with {_OUR_VARIABLES}: put the "
            f"password in {PASSWORD_VARIABLE}, and take {key} out"
        )
    password = os.environ.get(name or PASSWORD_VARIABLE, "").rstrip("\r\n")
    if name and not password:
        raise InputError(f"the variable that [fix] {key} names is not set")
    if not password.isprintable():
        raise InputError("the FIX password must hold no control character")
    # Tag 96 among the fixed tags is a password too, unless the dialect has another for that.
    tag = settings.password_tag or (settings.dialect and settings.dialect.password_tag)
    is_fixed = tags.RAW_DATA in settings.logon_tags and tag != tags.PASSWORD
    if (password or is_fixed) and settings.tls is None and not _is_loopback(address.host):
        raise InputError(
            f"the password would go to {address.host} in clear. Under [fix], set tls = true, or "
            "tls = false if that is what you want"
        )
    return password or None


def _is_loopback(host: str) -> bool:
    if host == "localhost":
        return True
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
