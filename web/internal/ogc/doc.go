// Package ogc serves the core of OGC API - Records: one collection, whose records are GeoJSON
// features that are searched by text, time and bounding box.
package ogc
