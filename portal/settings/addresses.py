"""What follows from the addresses in the environment."""

from dataclasses import dataclass
from urllib.parse import parse_qs, urlsplit

from django.core.exceptions import ImproperlyConfigured


@dataclass(frozen=True)
class Site:
    origin: str
    host: str
    is_secure: bool

    @property
    def mail_domain(self) -> str:
        return self.host if self.host[-1].isalpha() else "localhost"


def parse_site_url(url: str) -> Site:
    refusal = ImproperlyConfigured(f"SITE_URL must look like https://portal.example.org, without a path, not {url!r}.")
    try:
        parts = urlsplit(url.strip())
        name, port = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError as error:
        raise refusal from error
    if parts.scheme not in ("http", "https") or not name or parts.path.strip("/") or parts.query or parts.username:
        raise refusal
    host = f"[{name}]" if ":" in name else name
    is_secure = parts.scheme == "https"
    suffix = "" if port in (None, 443 if is_secure else 80) else f":{port}"
    return Site(origin=f"{parts.scheme}://{host}{suffix}", host=host, is_secure=is_secure)


def broker_url(redis_url: str) -> str:
    """Celery spells a Unix socket and its database number differently from the Redis client."""
    parts = urlsplit(redis_url)
    if parts.scheme != "unix":
        return redis_url
    database = parse_qs(parts.query).get("db", ["0"])[0]
    return f"redis+socket://{parts.netloc}{parts.path}?virtual_host={database}"
