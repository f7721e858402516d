"""Settings that come from the environment as well as from the file."""

from pydantic_settings import BaseSettings, PydanticBaseSettingsSource, SettingsConfigDict

from gasday.settings.faults import ENVIRONMENT_PREFIX
from gasday.settings.site import Settings


class SettingsWithEnvironment(BaseSettings, Settings):
    """A variable takes over from the value that is given."""

    model_config = SettingsConfigDict(env_prefix=ENVIRONMENT_PREFIX, env_nested_delimiter="__")

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return env_settings, init_settings
