"""The Your data view: from a spreadsheet of outcomes to a verdict."""

from explorer.ui.views.your_data.view import YourData

__all__ = ["YourData"]
