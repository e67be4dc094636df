"""TLS, and where a password may go. The guards are tried with no connection at all."""

import shutil
import ssl
import subprocess
from contextlib import suppress

import pytest

from fix.driving import START, agree, buy, engine_at, sell
from fix.serving import Mock
from matchproof import InputError
from matchproof_conformance.fix.settings import fix_settings
from matchproof_conformance.fix.tester.address import Address, permitted_password
from matchproof_conformance.settings.file import load

FAR = "venue.invalid"


def password_for(host, **table):
    return permitted_password(Address("ME", host, 1, "THEM"), fix_settings(table), "password_env")


def test_a_password_leaves_this_machine_in_clear_only_if_that_is_written(monkeypatch):
    assert password_for(FAR) is password_for(FAR, dialect="nyse", logon_tags={"96": "10T"}) is None
    with pytest.raises(InputError, match="in clear"):
        password_for(FAR, logon_tags={"96": "word"})
    monkeypatch.setenv("MATCHPROOF_FIX_PASSWORD", "word")
    for host in (FAR, "192.0.2.1", "localhost.invalid"):
        with pytest.raises(InputError, match=r"in clear.*tls = true.*tls = false"):
            password_for(host)
    assert password_for(FAR, tls=True) == password_for(FAR, tls=False) == "word"
    assert password_for("localhost") == password_for("::1") == "word"


def test_settings_that_name_another_variable_open_and_send_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("OTHER_SECRET", "word")
    (tmp_path / "matchproof.toml").write_text('[fix]\npassword_env = "OTHER_SECRET"\n')
    with Mock() as mock, pytest.raises(InputError, match="put the password in MATCHPROOF_FIX_"):
        engine_at(mock.url, **load().fix).apply(START)
    assert mock.peer is None


class Secure(Mock):
    def _talk(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain("keys/venue.pem", "keys/venue.key")
        with suppress(OSError), context.wrap_socket(self.peer, server_side=True) as self.peer:
            super()._talk()


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl, to make a certificate")
def test_tls_is_verified(tmp_path):
    (tmp_path / "keys").mkdir()
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=venue "
        "-addext subjectAltName=IP:127.0.0.1 -keyout keys/venue.key -out keys/venue.pem"
    )
    subprocess.run(command.split(), check=True, capture_output=True)
    (tmp_path / "keys/mine.toml").write_text('[fix]\ntls = true\ntls_ca = "venue.pem"\n')
    trusting = load(tmp_path / "keys/mine.toml").fix
    with Secure() as mock:
        by_name = mock.url.replace("127.0.0.1", "localhost")
        for engine in (engine_at(mock.url, tls=True), engine_at(by_name, **trusting)):
            with pytest.raises(InputError, match=r"certificate of .* is not trusted"):
                engine.apply(START)
        assert not mock.received
        with engine_at(mock.url, **trusting) as engine:
            assert agree(engine, [START, buy("1"), sell("2")]) == 2
