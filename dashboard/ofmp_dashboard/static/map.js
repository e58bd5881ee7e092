// Assembles the map's layers and ties them to the model in map/canvas.py.

function hatch(name) {
  return svg("pattern", {id: name, class: name, width: 7, height: 7, patternUnits: "userSpaceOnUse"},
    svg("rect", {width: 7, height: 7}), svg("path", {d: "M3.5 0v7"}))
}

export function render({model, el}) {
  const image = (name) => svg("image", {class: name, preserveAspectRatio: "none"})
  const path = (name) => svg("path", {class: name})
  const [overview, ground, water, wetter] = ["overview", "ground", "water", "wetter"].map(image)
  const fixed = Object.fromEntries(["zones", "inlets", "existing", "assets"].map((n) => [n, path(n)]))
  const [restriction, pathlines] = ["restriction", "pathlines"].map(path)
  const [zoneHatch, wetterHatch] = ["zone-hatch", "wetter-hatch"].map(hatch)
  const hatched = svg("rect", {width: 1000, height: 1000, fill: "url(#wetter-hatch)", mask: "url(#wetter)"})
  const labels = svg("g", {class: "labels"})
  const surface = svg("svg", {class: "surface", tabindex: 0, role: "application", "aria-label": "Map"})
  const stage = html("div", {class: "stage"}, surface)
  const [scale, status, tip, legend] = ["scale", "status", "tip", "legend"].map((n) => html("div", {class: n}))

  let reporting, hovering, pointer
  const camera = new Camera(stage, () => {
    const [x, y] = camera.toScreen(0, 0)
    for (const layer of [world, built]) {
      layer.setAttribute("transform", `translate(${x} ${y}) scale(${camera.scale})`)
    }
    zoneHatch.setAttribute("patternTransform", `rotate(45) scale(${1 / camera.scale})`)
    wetterHatch.setAttribute("patternTransform", `rotate(-45) scale(${1 / camera.scale})`)
    surface.classList.toggle("close", camera.site.cell * camera.scale > 4)
    stage.classList.toggle("zoomed", camera.zoom > 1)
    drawLabels(labels, camera)
    drawScale(scale, camera)
    editor.arrange()
    clearTimeout(reporting)
    reporting = setTimeout(report, model.ground.url ? 120 : 0)
  })
  let reported
  const report = () => {
    const box = [...camera.toMap(0, 0), ...camera.toMap(camera.width, camera.height)]
    const pixel = 1 / (camera.scale * devicePixelRatio)
    const key = String([camera.site.serial, box, pixel])
    if (camera.ready && key !== reported) model.send_msg({type: "view", bounds: camera.site.bounds, box, pixel})
    reported = key
  }
  const editor = new Editor(model, camera, surface)
  const player = new Player((frame) => showPicture(water, frame))
  const world = svg("g", {class: "world"}, overview, ground, water, hatched, fixed.zones, restriction,
    pathlines, fixed.inlets, fixed.existing, fixed.assets)
  const built = svg("g", {class: "world"}, editor.shapes, editor.ghost)  // over the labels
  const mask = svg("mask", {id: "wetter"}, wetter)
  surface.append(svg("defs", {}, zoneHatch, wetterHatch, mask), world, labels, built, editor.handles)

  const zoomButton = (label, text, factor) => {
    const button = html("button", {"aria-label": label, title: label}, text)
    button.addEventListener("click", () => camera.zoomBy(factor))
    return button
  }
  const zoom = html("div", {class: "zoom"}, zoomButton("Zoom in", "+", 1.6),
    zoomButton("Zoom out", "−", 1 / 1.6), zoomButton("Show the whole map", "Fit", 0))
  stage.append(scale, zoom, status, player.bar, tip)

  const hover = (event) => {
    pointer = event && camera.ready ? camera.pointer(event) : null
    tip.hidden = pointer == null
    hovering ??= setTimeout(() => {
      hovering = null
      const [u, v] = pointer ? camera.toMap(...pointer) : []
      model.send_msg(pointer ? {type: "hover", u, v} : {type: "hover"})
    }, 50)
    if (!pointer) return
    const [x, y] = pointer
    const beside = (flip) => flip ? "calc(-100% - 16px)" : "16px"
    tip.style.transform = `translate(${x}px, ${y}px) ` +
      `translate(${beside(x > camera.width - 250)}, ${beside(y > camera.height - 140)})`
  }
  surface.addEventListener("pointermove", (event) => {
    const idle = event.pointerType !== "touch" && !event.buttons && camera.ready
    const free = idle && !event.target.closest(".measure, .handle")
    editor.preview(free ? camera.toMap(...camera.pointer(event)) : null)
    if (idle && !editor.active) hover(event)
    else if (pointer) hover(null)
  })
  surface.addEventListener("pointerleave", (event) => {
    editor.preview(null)
    if (event.pointerType !== "touch") hover(null)
  })
  steer(camera, surface, (event) => {
    if (editor.active) editor.place(camera.toMap(...camera.pointer(event)))
    else hover(event)
  })

  const showWater = () => player.loaded || showPicture(water, model.water)
  const fade = () => water.classList.toggle("faded", Boolean(model.pathlines || model.restriction))
  const updates = {
    site() {
      if (!model.site.bounds) return
      for (const [name, node] of Object.entries(fixed)) node.setAttribute("d", model.site[name])
      showPicture(overview, {})
      editor.selected = -1
      camera.show(model.site)
    },
    ground() {
      showPicture(ground, model.ground)
      // The whole map stays underneath, to fill the edges while a closer view is dragged.
      const [, , width, height] = model.ground.box ?? []
      if (width > model.site.width - 0.01 && height > model.site.height - 0.01) showPicture(overview, model.ground)
    },
    water: showWater,
    film() { player.load(model.film); showWater() },
    wetter() { showPicture(wetter, model.wetter); hatched.style.display = model.wetter.url ? "" : "none" },
    measures() { editor.receive() },
    tool() { editor.preview(null); editor.dragging = false; editor.draw() },
    pathlines() { pathlines.setAttribute("d", model.pathlines); fade() },
    restriction() { restriction.setAttribute("d", model.restriction); fade() },
    legend() { legend.innerHTML = model.legend },
    status() { status.textContent = model.status },
    readout() {
      tip.replaceChildren(...model.readout.map(([label, value]) =>
        html("p", {}, html(value ? "span" : "b", {}, label), html("b", {}, value))))
    },
  }
  el.append(stage, legend)
  for (const [name, update] of Object.entries(updates)) {
    model.on(name, update)
    update()
  }
  const observer = new ResizeObserver(() => camera.resize())
  observer.observe(stage)
  model.on("remove", () => { observer.disconnect(); player.run(false) })
}
