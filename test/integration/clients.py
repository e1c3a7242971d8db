"""Asking the map example without a browser."""

import http.client
import subprocess
from contextlib import closing
from urllib.parse import urlsplit

from devkit.commands import clean_environment


def get(served, path):
    with closing(http.client.HTTPConnection(urlsplit(served.address).netloc, timeout=60)) as client:
        client.request("GET", path)
        response = client.getresponse()
        return response.status, response.getheader("Content-Type"), response.read()


def pasted(served, sql):
    """The rows that the printed psql command gives for a script, as lists of texts."""
    done = subprocess.run([*served.psql, "-XAt", "-v", "ON_ERROR_STOP=1"], input=sql, text=True,
                          capture_output=True, env=clean_environment(), timeout=60)
    assert done.returncode == 0, done.stderr
    return [line.split("|") for line in done.stdout.splitlines()]
