"""Keep GDAL and PROJ off the network, whatever a file asks of them."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import pyogrio
import pyproj.network

# A file can point at a schema, a CRS or data elsewhere in many ways, but GDAL fetches all of them
# through curl. Given a proxy of a kind that it does not know, curl fails before it opens a socket.
NO_WAY_OUT = dict.fromkeys(("GDAL_HTTP_PROXY", "GDAL_HTTPS_PROXY"), "offline://nowhere")
_WAYS_AROUND_A_PROXY = ("no_proxy", "NO_PROXY")

_settings = threading.RLock()


@contextmanager
def offline() -> Iterator[None]:
    """These settings belong to the whole process, so they are put back afterwards."""
    with _settings, ExitStack() as restore:
        before = {name: pyogrio.get_gdal_config_option(name) for name in NO_WAY_OUT}
        restore.callback(pyogrio.set_gdal_config_options, before)
        pyogrio.set_gdal_config_options(NO_WAY_OUT)
        for name in filter(os.environ.__contains__, _WAYS_AROUND_A_PROXY):
            restore.callback(os.environ.__setitem__, name, os.environ.pop(name))
        if pyproj.network.is_network_enabled():
            restore.callback(pyproj.network.set_network_enabled, True)
            pyproj.network.set_network_enabled(False)
        yield
