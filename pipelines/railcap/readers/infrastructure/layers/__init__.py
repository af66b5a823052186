"""Map layers: GeoJSON, GeoPackage and shapefile."""
