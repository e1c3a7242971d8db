"""Serves a map to explore the extension on loopback: a throwaway cluster, MapServer and a page."""

import argparse
import json
import mimetypes
import shlex
import signal
import sys
from collections.abc import Mapping
from dataclasses import asdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlencode

import psycopg2

import mapserver
from devkit import Failure, demo_dem
from devkit.cluster import DATABASE, Cluster
from devkit.grid import open_raster
from mapserver import Pool, Reply
from publish import HERE, Publication, frame_of, georeferenced, publish
from results import Results
from studies import Refusal

LEAFLET = Path("/usr/share/javascript/leaflet")

PROCESSES = 2
LONGEST_QUERY = 8192
CONTENT_POLICY = "default-src 'self'; img-src 'self' data:"


class Site(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, port: int, files: Mapping[str, Reply], pool: Pool, results: Results,
                 mapfiles: Path) -> None:
        try:
            super().__init__(("127.0.0.1", port), Handler)
        except (OSError, OverflowError) as error:
            raise Failure(f"cannot listen on port {port}: {error}") from None
        self.files = files
        self.pool = pool
        self.results = results
        self.mapfiles = mapfiles

    def get(self, path: str, query: str) -> Reply:
        if len(query) > LONGEST_QUERY:
            return Reply(414, "text/plain", b"The query is too long.")
        try:
            if path == "/wms":
                return self._draw("viewshed.map", path, query)
            if path == "/study.json":
                return as_json(self.results.report(query))
            if path == "/study.tif":
                return Reply(200, "image/tiff", self.results.geotiff(query))
            if path == "/study.wms":
                return self._draw("study.map", path,
                                  f"{query}&picture={self.results.picture(query)}")
        except Refusal as refusal:
            return Reply(400, "text/plain", str(refusal).encode())
        return self.files.get(path, Reply(404, "text/plain", b"Not found."))

    def _draw(self, mapfile: str, path: str, query: str) -> Reply:
        return self.pool.get({
            "MS_MAPFILE": str(self.mapfiles / mapfile), "REQUEST_METHOD": "GET",
            "QUERY_STRING": query, "SCRIPT_NAME": path, "SERVER_NAME": "127.0.0.1",
            "SERVER_PORT": str(self.server_port)})

    def handle_error(self, request: object, client_address: object) -> None:
        # A browser drops the requests for tiles that have left the view.
        if not isinstance(sys.exc_info()[1], ConnectionError):
            sys.excepthook(*sys.exc_info())


class Handler(BaseHTTPRequestHandler):
    server: Site
    protocol_version = "HTTP/1.1"
    # Otherwise a small body waits some 40 ms for the acknowledgement of its headers.
    disable_nagle_algorithm = True

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        reply = self.server.get(path, query)
        self.send_response(reply.status)
        self.send_header("Content-Type", reply.content_type)
        self.send_header("Content-Length", str(len(reply.body)))
        self.send_header("Content-Security-Policy", CONTENT_POLICY)
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()
        self.wfile.write(reply.body)

    def log_request(self, code: object = None, size: object = None) -> None:
        pass


def as_json(value: object) -> Reply:
    return Reply(200, "application/json", json.dumps(value).encode())


def static_files(publication: Publication) -> dict[str, Reply]:
    if not LEAFLET.is_dir():
        raise Failure(f'{LEAFLET} is missing; "scripts/setup map" installs it')
    paths = [*(HERE / "page").iterdir(), LEAFLET / "leaflet.js", LEAFLET / "leaflet.css"]
    files = {
        f"/{path.name}": Reply(200, mimetypes.guess_type(path)[0] or "", path.read_bytes())
        for path in paths
    }
    files["/"] = files["/index.html"]
    files["/dem.json"] = as_json(asdict(publication))
    return files


def warm_up(site: Site, publication: Publication) -> None:
    """Has each process connect and draw every layer, so that the first click is like the rest."""
    x, y = publication.lookout
    query = urlencode({
        "SERVICE": "WMS", "VERSION": "1.1.1", "REQUEST": "GetMap", "FORMAT": "image/png",
        "LAYERS": "hillshade,viewshed,observer", "STYLES": "", "SRS": publication.crs,
        "BBOX": ",".join(map(repr, publication.extent)), "WIDTH": 64, "HEIGHT": 64,
        "observer_x": f"{x:.9f}", "observer_y": f"{y:.9f}", "observer_height": 2,
        "max_distance": min(100, publication.longest_range)})
    for _ in range(PROCESSES):
        reply = site.get("/wms", query)
        if reply.content_type != "image/png":
            raise Failure(f"MapServer cannot draw the map:\n{reply.body.decode(errors='replace')}")


def serve(dem: Path | None, port: int) -> None:
    if dem:
        open_raster(dem)  # to refuse a bad file before the long part
    print("Building the extension and starting a throwaway cluster.", flush=True)
    with Cluster() as cluster:
        # In the cluster's directory, which is private and is removed with it.
        scratch = cluster.shared_directory("map")
        credit = dem.name if dem else demo_dem.SAMPLE_CREDIT
        print(f"Loading the DEM. {credit}.", flush=True)
        dem = georeferenced(dem or demo_dem.sample_dem().write(scratch / "sample.tif"), scratch)
        publication = publish(cluster, dem, credit, scratch)
        for name in ("viewshed.map", "study.map"):
            (scratch / name).write_text(publication.mapfile(name))
            (scratch / name).chmod(0o644)
        results = Results(lambda: cluster.connect(user="map_reader"), publication, frame_of(dem),
                          scratch)
        database = {"PGHOST": str(cluster.directory), "PGPORT": str(cluster.port)}
        with (mapserver.running(scratch, database, PROCESSES) as pool,
              Site(port, static_files(publication), pool, results, scratch) as site):
            try:
                warm_up(site, publication)
            except Failure as failure:
                raise Failure(f"{failure}\n{cluster.log.read_text(errors='replace')}") from None
            print("Database:", shlex.join(["psql", "-h", str(cluster.directory),
                                           "-p", str(cluster.port), "-U", "map_reader", DATABASE]))
            print(f"Open http://127.0.0.1:{site.server_port}/ (Ctrl-C ends it).", flush=True)
            site.serve_forever()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dem", type=Path, help="any raster that GDAL reads; a sample by default")
    parser.add_argument("--port", type=int, default=0, help="a free one by default")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        serve(arguments.dem, arguments.port)
    except KeyboardInterrupt:
        pass
    except (Failure, psycopg2.Error) as failure:
        sys.exit(str(failure))


if __name__ == "__main__":
    main()
