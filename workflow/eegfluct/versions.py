"""The versions that results depend on."""

import platform
from functools import cache
from importlib.metadata import PackageNotFoundError, version

from eegfluct import __version__

PACKAGES = """snakemake numpy scipy pandas matplotlib mne python-picard pymatreader python-calamine
    pyedflib pydantic jinja2 fonttools pillow""".split()


@cache
def versions() -> dict[str, str]:
    found = {"eegfluct": __version__, "Python": platform.python_version()}
    for package in PACKAGES:
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "not in this environment"
    return found
