-- 1590 x 1200 cells, about twice what the least viewshed.work_mem holds.  Few tiles have voids.
CREATE TABLE continent (rast raster);
ALTER TABLE continent ALTER rast SET STORAGE EXTERNAL;
INSERT INTO continent
SELECT ST_SetUpperLeft(tile, ST_UpperLeftX(tile) + 530 * 30 * x, ST_UpperLeftY(tile) - 300 * 30 * y)
FROM ST_Tile(grid(530, 300, 'mountain(x, y)', '16BSI'), 100, 64) tile,
	generate_series(0, 2) x, generate_series(0, 3) y;
CREATE INDEX ON continent USING gist (ST_ConvexHull(rast));
ANALYZE continent;
