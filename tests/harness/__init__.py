"""Builds patches, runs them in a real Pd, and measures what comes out."""
from .patch import Canvas, Patch, as_text, ask, render
from .run import BUILD, LIBRARY, ROOT, Message, Result, run_pd

__all__ = ["BUILD", "LIBRARY", "ROOT", "Canvas", "Message", "Patch", "Result", "as_text", "ask",
           "render", "run_pd"]
