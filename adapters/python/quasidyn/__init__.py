"""Offer a Python function to quasidyn as a source of electronic structure. See docs/python.md."""

from .contract import Array, Offer, Request, Result, SourceError
from .launch import serve

__all__ = ["Array", "Offer", "Request", "Result", "SourceError", "serve"]
