"""Spatial anomaly detection with Gaussian random fields and optimal transport.

The public names are listed in `__init__.pyi`. Each loads on first use, and so does the loader:
the command starts quickly, and can report a broken installation with its own exit status.
"""

from functools import cache


@cache
def _loader():
    import lazy_loader

    return lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name):
    load, _, names = _loader()
    return names if name == "__all__" else load(name)


def __dir__():
    _, listed, _ = _loader()
    return listed()
