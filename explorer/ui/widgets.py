"""Material widgets in the page's compact style."""

from typing import Any

import panel_material_ui as pmui

from explorer.plots import Look


def material_theme(look: Look) -> dict[str, Any]:
    return {
        "palette": {
            "mode": "dark" if look.dark else "light",
            "primary": {"main": "#6cb8f0" if look.dark else "#0b63a5"},
            "background": {"paper": look.paper},
            "text": {"primary": look.ink, "secondary": look.muted},
        },
        "typography": {
            "fontSize": 15 if look.projector else 12.5,
            "button": {"textTransform": "none"},
        },
        "shape": {"borderRadius": 6},
        "components": {
            "MuiButton": {"defaultProps": {"disableElevation": True}},
            "MuiInputLabel": {"defaultProps": {"shrink": True}},
            "MuiOutlinedInput": {
                "defaultProps": {"notched": True},
                "styleOverrides": {"input": {"padding": "7px 10px"}},
            },
        },
    }


def compact(kind: Any, **params: Any) -> Any:
    """A small widget with no margin, whose changes reach Python without Panel's 50 ms wait."""
    small = {"size": "small"} if "size" in kind.param else {}
    widget = kind(**{"margin": 0} | small | params)
    widget._debounce = 0
    return widget


def field(label: str, kind: Any = pmui.TextInput, **params: Any) -> Any:
    """A compact widget that shares the width of its row."""
    styles = {"flex": "1 1 0", "min-width": "0"}
    return compact(
        kind, label=label, sizing_mode="stretch_width", width=None, styles=styles, **params
    )
