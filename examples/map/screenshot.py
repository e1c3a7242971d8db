"""Redraws the manual's picture of the map, from the sample DEM."""

import io

from PIL import Image

from devkit import CHECKOUT
from visitor import Visitor, serving

STATE = ("?observer=-84.2675,36.5858,30,10000,0,360&observer=-84.145,36.63,150,12000,200,310"
         "&observer=-84.2,36.51,150,11000,290,60&target_height=2&centre=-84.24,36.588&zoom=1.25")

with serving(None) as served, Visitor() as visitor:
    visitor.resize(1000, 700)
    visitor.open(served.address + STATE)
    picture = Image.open(io.BytesIO(visitor.browser.get_screenshot_as_png())).convert("RGB")
picture.save(CHECKOUT / "docs/pictures/map.webp", quality=70, method=6)
