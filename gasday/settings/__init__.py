"""The configuration: a TOML file, overridden from the environment."""
