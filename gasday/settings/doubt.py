"""The limits beyond which a value is doubted."""

from gasday.settings.base import Section


class Doubt(Section):
    pass
