"""Settings, each read from the environment variable `MINFLOW_<NAME>`."""

from pydantic import Field, NonNegativeInt, PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="MINFLOW_", env_ignore_empty=True, frozen=True)

    database_url: str = "sqlite:///minflow.db"
    workers: NonNegativeInt = 1
    max_body_bytes: PositiveInt = 256 * 2**20
    # With its waiting, an expansion has up to five residual arcs a copy on each of two ends,
    # and they are numbered in 32 bits.
    max_copies: PositiveInt = Field(default=50_000_000, le=200_000_000)
