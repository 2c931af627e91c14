"""The thesis's figures and tables, done again. ``pacbandit reproduce`` runs them."""

from pacbandit.experiments._catalogue import available, reproduce
from pacbandit.experiments._reproduction import Reproduction

__all__ = ["Reproduction", "available", "reproduce"]
