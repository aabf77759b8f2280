"""What an experiment needs to know of each kind of class: its bound and its saved form."""

from dataclasses import asdict
from typing import Any

from explorer import checks
from explorer.bounds import BoundedClass, Family, MomentClass

_KINDS: dict[str, Any] = {"moment": MomentClass, "bounded": BoundedClass}
_FIELDS = {"moment": ("eps", "B", "centre"), "bounded": ("low", "high")}


def moment_bound(family: Family) -> float | None:
    """B, if the class has one."""
    return family.B if isinstance(family, MomentClass) else None


def class_to_dict(family: Any) -> dict[str, Any]:
    kind = next(name for name, kind in _KINDS.items() if isinstance(family, kind))
    return {"kind": kind, **asdict(family)}


def class_from_dict(fields: dict[str, Any]) -> Family:
    kind = checks.choice("The kind of class", fields["kind"], _KINDS)
    return _KINDS[kind](*(fields[name] for name in _FIELDS[kind]))
