// The map is in the DEM's own coordinates: a Leaflet "lng" is x, and a "lat" is y.
const dem = await (await fetch("dem.json")).json();
const [west, south, east, north] = dem.extent;
const [metresPerX, metresPerY] = dem.metres_per_unit;
const demBounds = L.latLngBounds([south, west], [north, east]);
const longerSide = Math.max((east - west) * metresPerX, (north - south) * metresPerY);
const element = (id) => document.getElementById(id);

// Pixels are square on the ground, and at zoom 0 the DEM fills one tile.
const [scaleX, scaleY] = dem.metres_per_unit.map((metres) => (metres * 256) / longerSide);
const crs = L.extend({}, L.CRS.Simple, {
  code: dem.crs,
  transformation: new L.Transformation(scaleX, -west * scaleX, -scaleY, north * scaleY),
  distance: (a, b) => Math.hypot((a.lng - b.lng) * metresPerX, (a.lat - b.lat) * metresPerY),
});

const map = L.map("map", { crs, maxZoom: 9, zoomSnap: 0.25, doubleClickZoom: false });
map.fitBounds(demBounds, { padding: [12, 12] });
map.attributionControl.setPrefix("Leaflet | MapServer | PostGIS");
L.control.scale({ imperial: false }).addTo(map);
L.tileLayer
  .wms("wms", { layers: "hillshade", format: "image/png", transparent: true, bounds: demBounds })
  .addTo(map);

map.createPane("observer").style.zIndex = 450;
const drawn = { pane: "observer", interactive: false };
const start = [dem.lookout[1], dem.lookout[0]];
const ring = L.circle(start, { ...drawn, radius: 0, color: "#22282e", weight: 1.5,
  dashArray: "5 5", fill: false }).addTo(map);
const observer = L.circleMarker(start, { ...drawn, radius: 8, color: "white", weight: 3,
  fillColor: "#d61828", fillOpacity: 1 }).addTo(map);
let overlay = null;
let pending = new AbortController();

const range = () => element("range").valueAsNumber * 1000;

function wmsAddress(bounds, parameters) {
  const { lng, lat } = observer.getLatLng();
  return "wms?" + new URLSearchParams({
    SERVICE: "WMS", VERSION: "1.1.1", SRS: dem.crs, STYLES: "", FORMAT: "image/png",
    BBOX: bounds.toBBoxString(), ...parameters,
    observer_x: lng.toFixed(9), observer_y: lat.toFixed(9),
    observer_height: element("height").valueAsNumber.toFixed(3), max_distance: range().toFixed(3),
  });
}

// One picture of the whole view, because each of many tiles would compute the viewshed again.
// Resolves to null if MapServer sends an error instead; the report then has the reason.
async function fetchPicture(signal) {
  const bounds = map.getBounds();
  const size = map.getSize();
  const fitting = size.multiplyBy(Math.min(1, 4096 / Math.max(size.x, size.y))).floor();
  const image = new Image();
  signal.addEventListener("abort", () => image.complete || image.removeAttribute("src"));
  image.alt = "The ground in view";
  image.src = wmsAddress(bounds, { REQUEST: "GetMap", LAYERS: "viewshed", TRANSPARENT: "TRUE",
    WIDTH: fitting.x, HEIGHT: fitting.y });
  return image.decode().then(() => L.imageOverlay(image, bounds), () => null);
}

async function fetchReport(signal) {
  const { lng, lat } = observer.getLatLng();
  const margin = 1 / metresPerY;
  const around = L.latLngBounds([lat - margin, lng - margin], [lat + margin, lng + margin]);
  try {
    const response = await fetch(wmsAddress(around, { REQUEST: "GetFeatureInfo",
      LAYERS: "observer", QUERY_LAYERS: "observer", INFO_FORMAT: "geojson",
      WIDTH: 3, HEIGHT: 3, X: 1, Y: 1 }), { signal });
    return (await response.json()).features[0].properties;
  } catch {
    return { problem: "the map server gave no answer" };
  }
}

function show(picture, { area, problem }) {
  problem ||= picture ? "" : "the map server could not draw the viewshed";
  overlay?.remove();
  overlay = problem ? null : picture.addTo(map);
  element("answer").hidden = Boolean(problem);
  element("problem").hidden = !problem;
  element("problem").textContent = problem && `${problem[0].toUpperCase()}${problem.slice(1)}.`;
  element("area").textContent =
    problem ? "" : `${(area / 1e6).toLocaleString("en", { maximumSignificantDigits: 4 })} km²`;
}

async function update(startTime = performance.now()) {
  pending.abort();
  const { signal } = (pending = new AbortController());
  const { lng, lat } = observer.getLatLng();
  const decimals = metresPerY > 100 ? 5 : 1;
  element("position").textContent =
    `Observer at ${lng.toFixed(decimals)}, ${lat.toFixed(decimals)}`;
  element("result").ariaBusy = "true";

  const invalid = element("controls").querySelector("input:invalid");
  if (invalid) {
    show(null, { problem: `${invalid.id} must be a number from ${invalid.min} to ${invalid.max}` });
  } else {
    ring.setLatLng([lat, lng]).setRadius(range() / metresPerX);
    const [picture, report] = await Promise.all([fetchPicture(signal), fetchReport(signal)]);
    if (signal.aborted) return;
    show(picture, report);
  }

  // A task queued from an animation frame runs once that frame is painted.
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  if (signal.aborted) return;
  performance.measure("update", { start: startTime });
  element("result").ariaBusy = "false";
}

element("credit").textContent = dem.credit;
element("height").max = dem.highest_observer;
element("range").max = dem.longest_range / 1000;
element("range").value =
  Math.max(1, Math.min(10000, dem.longest_range, (longerSide / 3).toPrecision(1))) / 1000;
element("controls").addEventListener("input", () => update());
map.on("moveend", () => update());
map.on("click", ({ latlng, originalEvent }) => {
  observer.setLatLng(latlng);
  update(originalEvent.timeStamp);
});
update();
