"""Each URL is parsed at start, and what cannot work is refused by name."""

import ssl

import pytest

from attribid_store.settings import Settings, SettingsError

PG, REDIS, SMTP = "postgresql://u:hunter2@db/a", "redis://:hunter2@cache", "smtp://u:hunter2@mail"


def read(**variables):
    given = {"DATABASE_URL": PG, "REDIS_URL": REDIS} | variables
    return Settings.from_env({f"ATTRIBID_{name}": text for name, text in given.items()})


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("DATABASE_URL", "mysql://u:hunter2@db/a", "postgresql://"),
        ("DATABASE_URL", "postgresql://u:hunter2%zz@db/a", "malformed"),
        ("DATABASE_URL", "postgresql://u:a@hunter2@db/a", "%40"),
        ("DATABASE_URL", "postgresql://u:hunter2/x@db/a", "%2F"),
        ("DATABASE_URL", "postgresql://db:0/a", "port"),
        ("DATABASE_URL", "postgresql://straße.example/a", "xn--"),
        ("DATABASE_URL", f"{PG}?host=a,b,c&port=1,2", "one port for each host"),
        ("DATABASE_URL", f"{PG}?pgbouncer=true", "pgbouncer is not supported"),
        ("DATABASE_URL", f"{PG}?require_auth=md5", "require_auth is not supported"),
        ("DATABASE_URL", f"{PG}?channel_binding=require", "channel_binding=require"),
        ("DATABASE_URL", f"{PG}?gssencmode=require", "gssencmode must be one of"),
        ("DATABASE_URL", f"{PG}?target_session_attrs=standby", "target_session_attrs must"),
        ("DATABASE_URL", f"{PG}?sslmode=yes", "sslmode must be one of"),
        ("DATABASE_URL", f"{PG}?sslrootcert=system&sslmode=require", "needs sslmode=verify-full"),
        ("DATABASE_URL", f"{PG}?sslrootcert=/absent.pem", "sslrootcert names /absent.pem"),
        ("DATABASE_URL", f"{PG}?connect_timeout=soon", "connect_timeout must be a whole number"),
        ("DATABASE_URL", f"{PG}?keepalives_count=128", "from 0 to 127"),
        ("DATABASE_URL", f"{PG}?client_encoding=LATIN1", "must be UTF8"),
        ("REDIS_URL", "redis+cluster://cache", "must start with redis://"),
        ("REDIS_URL", "redis://:hunter2#x@cache", "%23"),
        ("REDIS_URL", "redis://:1/hunter2@cache", "%2F"),
        ("REDIS_URL", f"{REDIS}:70000", "port"),
        ("REDIS_URL", f"{REDIS},other", "Cluster is not supported"),
        ("REDIS_URL", f"{REDIS}/main", "database number"),
        ("REDIS_URL", f"{REDIS}/1?db=2", "db differs"),
        ("REDIS_URL", f"{REDIS}?ssl=true", "ssl is not supported"),
        ("REDIS_URL", f"{REDIS}?ssl_cert_reqs=required", "ssl_cert_reqs needs TLS"),
        ("REDIS_URL", f"{REDIS}?socket_timeout=0", "socket_timeout must be"),
        ("REDIS_URL", f"{REDIS}?db=1&db=1", "given twice"),
        ("REDIS_URL", f"{REDIS}?sentinel_password=hunter2", "sentinel_password needs"),
        ("REDIS_URL", "rediss://cache?ssl_cert_reqs=maybe", "ssl_cert_reqs must be one of"),
        ("REDIS_URL", "rediss://cache?ssl_ca_certs=/absent.pem", "ssl_ca_certs names"),
        ("REDIS_URL", "redis+sentinel://a,b", "Name the master"),
        ("SMTP_URL", "smtp+tls://u:hunter2@mail", "must start with smtp://"),
        ("SMTP_URL", "smtp://", "one host"),
        ("SMTP_URL", "smtp://u:hunter2%e4@mail", "not UTF-8"),
        ("SMTP_URL", f"{SMTP}?verify=no", "verify is not supported"),
        ("SMTP_URL", f"{SMTP}?starttls=off", "only over TLS"),
        ("SMTP_URL", f"{SMTP}?ca_file=/absent.pem", "ca_file names"),
        ("SMTP_URL", f"{SMTP}?ca_file=/dev/null", "PEM certificates"),
        ("MAIL_FROM", "Acme, Inc. <buy@example.com>", '"Acme, Inc."'),
    ],
)
def test_what_cannot_work_is_refused_by_name_without_the_password(name, text, words):
    with pytest.raises(SettingsError) as refusal:
        read(**{name: text})
    assert str(refusal.value).startswith(f"ATTRIBID_{name} is not usable.")
    assert words in str(refusal.value)
    assert "hunter2" not in str(refusal.value)


def test_several_hosts_keep_their_ports_and_default_to_the_writable_one():
    url = read(DATABASE_URL="postgresql+psycopg://u@a:1,[::1],c:3/d?connect_timeout=9").postgres
    assert url.hosts == [("a", 1), ("::1", None), ("c", 3)]
    assert url.parameters["target_session_attrs"] == "read-write"
    assert url.parameters["connect_timeout"] == "9"


def test_a_demand_in_libpqs_environment_is_not_ignored(monkeypatch):
    monkeypatch.setenv("PGCHANNELBINDING", "require")
    with pytest.raises(SettingsError, match="channel_binding"):
        read()


@pytest.mark.parametrize("query", ["", "?ssl_cert_reqs=CERT_REQUIRED", "?ssl_cert_reqs=optional"])
def test_redis_over_tls_verifies_the_certificate_and_the_host_name(query):
    tls = read(REDIS_URL=f"rediss://cache{query}").redis.tls
    assert tls == {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}


def test_a_sentinel_url_has_hosts_a_master_and_two_passwords():
    settings = read(REDIS_URL="redis+sentinel://:hunter%2F@a,[::1]:2/main/4?sentinel_password=x+/")
    url = settings.redis
    assert (url.hosts, url.master_name, url.database) == ([("a", 26379), ("::1", 2)], "main", 4)
    assert (url.password, url.sentinel_login) == ("hunter/", {"password": "x+/"})
    assert "hunter" not in repr((settings, url, settings.postgres))
