"""A country, a state or any other place that has figures."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Place:
    key: str  # the same for every spelling
    location: str = field(compare=False)  # ISO3 code, or the name as typed
    name: str = field(compare=False)
    is_aggregate: bool = field(default=False, compare=False)

    @property
    def is_country(self) -> bool:
        return self.key.isupper()  # Any other key is a slug.

    @property
    def members(self) -> list[str]:
        """The keys of the states that report together as this place, or else its own."""
        return self.key.split("+")


MALAYSIA = Place("MYS", "MYS", "Malaysia")
