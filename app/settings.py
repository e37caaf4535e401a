"""Settings, each read from the environment variable `MINFLOW_<NAME>`."""

from typing import Literal

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="MINFLOW_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    database_url: str = Field(default="sqlite:///minflow.db", repr=False)
    workers: NonNegativeInt = 1
    lock_wait_seconds: PositiveFloat = 10
    stalled_seconds: PositiveFloat = 15
    retention_seconds: PositiveFloat | None = None
    log_format: Literal["json", "text"] | None = None

    api_keys: SecretStr = SecretStr("")
    allow_anonymous: bool = False
    allowed_hosts: str = ""

    max_body_bytes: PositiveInt = 256 * 2**20
    max_unpacked_bytes: PositiveInt = 2**31
    max_json_depth: PositiveInt = Field(default=32, le=200)
    # With its waiting, a copy can make ten residual arcs, and those are numbered in 32 bits.
    max_copies: PositiveInt = Field(default=50_000_000, le=200_000_000)
    max_trips: PositiveInt = Field(default=2_000_000, le=50_000_000)
    max_solve_memory_bytes: PositiveInt = 16 * 2**30
    max_queued_jobs: PositiveInt = 10_000
    max_page_size: PositiveInt = 1000
    max_attempts: PositiveInt = 10


def comma_separated(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]
