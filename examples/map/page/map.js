// The map is in the DEM's own coordinates: a Leaflet "lng" is x, and a "lat" is y.

export const dem = await (await fetch("dem.json")).json();
const [west, south, east, north] = dem.extent;
const [metresPerX, metresPerY] = dem.metres_per_unit;
export const demBounds = L.latLngBounds([south, west], [north, east]);
export const longerSide = Math.max((east - west) * metresPerX, (north - south) * metresPerY);

// Pixels are square on the ground, and at zoom 0 the DEM fills one tile.
const [scaleX, scaleY] = dem.metres_per_unit.map((metres) => (metres * 256) / longerSide);
const crs = L.extend({}, L.CRS.Simple, {
  code: dem.crs,
  transformation: new L.Transformation(scaleX, -west * scaleX, -scaleY, north * scaleY),
  distance: (a, b) => Math.hypot((a.lng - b.lng) * metresPerX, (a.lat - b.lat) * metresPerY),
});

// The page tells the map when its size changes.
export const map = L.map("map", { crs, maxZoom: 9, zoomSnap: 0.25, doubleClickZoom: false,
  fadeAnimation: false, trackResize: false });
map.attributionControl.setPrefix("Leaflet | MapServer | PostGIS");
L.control.scale({ imperial: false }).addTo(map);
L.tileLayer
  .wms("wms", { layers: "hillshade", format: "image/png", transparent: true, bounds: demBounds })
  .addTo(map);
map.createPane("study").style.zIndex = 300;

export const rounded = ({ lng, lat }) => [lng, lat].map((each) => +each.toFixed(dem.decimals));
export const isPlace = (place) => place?.length >= 2 &&
  place.slice(0, 2).every((each) => each !== "" && Math.abs(each) < 1e9);
export const latLng = ([x, y]) => L.latLng(+y, +x);

export const DASHED = { color: "#1f2933", weight: 1.5, dashArray: "5 5", fill: false,
  interactive: false };

// If the pointer is ahead of the marker at the drop, the browser calls that a click on the map.
let dragged = false;
map.getContainer().addEventListener("pointerdown", () => (dragged = false), true);
export const onClick = (handle) => map.on("click", (event) => dragged || handle(event));

// A marker that can be dragged. "moved" gets its coordinates, and whether it has been let go.
export function pin(place, label, title, moved) {
  const icon = L.divIcon({ className: "pin", html: label, iconSize: [28, 28] });
  return L.marker(latLng(place), { icon, title, draggable: true })
    .on("dragstart", () => (dragged = true))
    .on("drag dragend", ({ target, type }) =>
      moved(rounded(target.getLatLng()), type === "dragend"));
}

// The outline of an observer's range and sector.
export function sector([x, y, , range, start, end]) {
  const sweep = end - start >= 360 ? 360 : (((end - start) % 360) + 360) % 360;
  const arc = Array.from({ length: 91 }, (_, step) => {
    const bearing = ((+start + (sweep * step) / 90 + dem.true_north) * Math.PI) / 180;
    return [+y + (range * Math.cos(bearing)) / metresPerY,
      +x + (range * Math.sin(bearing)) / metresPerX];
  });
  const outline = sweep < 360 ? [[+y, +x], ...arc] : arc;
  return L.polygon(outline.every(isPlace) ? outline : [], DASHED);
}

// One picture of the whole view, so that no tile of an old result lies beside one of the new.
export async function fetchPicture(request) {
  const bounds = map.getBounds();
  const size = map.getSize();
  const fitting = size.multiplyBy(Math.min(1, 4096 / Math.max(size.x, size.y))).floor();
  const image = new Image();
  image.src = `study.wms?${request}&` + new URLSearchParams({
    SERVICE: "WMS", VERSION: "1.1.1", REQUEST: "GetMap", LAYERS: "study", STYLES: "",
    SRS: dem.crs, BBOX: bounds.toBBoxString(), WIDTH: fitting.x, HEIGHT: fitting.y,
    FORMAT: "image/png", TRANSPARENT: "TRUE",
  });
  await image.decode();
  return L.imageOverlay(image, bounds, { pane: "study", opacity: 0.7, alt: "The result" });
}
