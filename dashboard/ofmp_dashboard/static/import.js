// The button of views/sketch_form.py that takes a design's file.

export function render({model, el}) {
  el.append(...fileButton(model, "Import…", ".geojson,.json,.gpkg,.zip,.shp,.shx,.dbf,.prj,.cpg"))
}
