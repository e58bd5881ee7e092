// The editor's map. A gesture is drawn here, and sent to own_site/site_map.py once it is whole.

class Pencil {
  constructor(model, camera, surface) {
    Object.assign(this, {model, camera, corners: [], press: null, pointer: null})
    this.path = svg("path", {class: "sketch"})
    this.start = svg("circle", {class: "start", r: 7})
    // These run before the camera's own listeners, which get only what is not drawing.
    surface.addEventListener("pointerdown", (event) => {
      if (!camera.ready || event.button !== 0 || event.shiftKey) return
      event.stopImmediatePropagation()
      surface.setPointerCapture(event.pointerId)
      this.press = event.isPrimary ? this.at(event) : null
    })
    surface.addEventListener("pointermove", (event) => {
      this.pointer = camera.ready ? this.at(event) : null
      this.draw()
    })
    surface.addEventListener("pointerup", (event) => this.press && this.release(event))
    surface.addEventListener("pointercancel", () => { this.press = null })
    surface.addEventListener("keydown", ({key}) => {
      if (key === "Escape") this.reset()
      if (key === "Enter" && this.corners.length > 2) this.send(this.corners)
      if (key === "Backspace") { this.corners.pop(); this.draw() }
    })
  }

  at(event) {
    const [u, v] = this.camera.toMap(...this.camera.pointer(event))
    return [clamp(u, 0, this.camera.site.width), clamp(v, 0, this.camera.site.height)]
  }

  near(a, b) { return Math.hypot(a[0] - b[0], a[1] - b[1]) * this.camera.scale < 7 }

  release(event) {
    const [from, point, {corners}, gesture] = [this.press, this.at(event), this, this.model.gesture]
    this.press = null
    if (!this.near(from, point) && !corners.length) return this.send([from, point])
    if (gesture === "line") return this.send([point])
    const repeats = corners.length && (this.near(point, corners[0]) || this.near(point, corners.at(-1)))
    if (repeats && corners.length > 2) return this.send(corners)
    if (!repeats) corners.push(point)
    if (gesture === "box" && corners.length === 2) return this.send(corners)
    this.draw()
  }

  send(points) {
    this.model.send_msg({type: "draw", bounds: this.camera.site.bounds, points})
    this.reset()
  }

  reset() {
    Object.assign(this, {corners: [], press: null})
    this.draw()
  }

  draw() {
    const {corners, press, pointer, camera, model: {gesture}} = this
    let points = [...(corners.length ? corners : press ? [press] : []), ...(pointer ? [pointer] : [])]
    if (points.length === 2 && (gesture === "box" || (gesture === "area" && !corners.length))) {
      const [[u0, v0], [u1, v1]] = points
      points = [[u0, v0], [u1, v0], [u1, v1], [u0, v1]]
    }
    const onScreen = points.map((point) => camera.toScreen(...point))
    this.path.setAttribute("d", points.length > 1 ? `M${onScreen.join("L")}Z` : "")
    this.start.style.display = corners.length ? "" : "none"
    if (corners.length) assign(this.start, {cx: onScreen[0][0], cy: onScreen[0][1]})
    this.changed?.()
  }
}

export function render({model, el}) {
  const [ground, water] = ["ground", "water"].map((name) => svg("image", {class: name, preserveAspectRatio: "none"}))
  const shapes = Object.fromEntries(["zones", "inlets", "existing", "assets"].map((n) => [n, svg("path", {class: n})]))
  const chosen = svg("path", {class: "chosen"})
  const hatch = svg("pattern", {id: "zone-hatch", class: "zone-hatch", width: 7, height: 7, patternUnits: "userSpaceOnUse"},
    svg("path", {d: "M3.5 0v7"}))
  const world = svg("g", {class: "world"}, ground, water, ...Object.values(shapes), chosen)
  const labels = svg("g", {class: "labels"})
  const surface = svg("svg", {class: "surface drawing", tabindex: 0, role: "application", "aria-label": "Map of your site"})
  const stage = html("div", {class: "stage"}, surface)
  const [hint, scale, status, legend] = ["prompt", "scale", "status", "legend"].map((n) => html("div", {class: n}))

  const camera = new Camera(stage, () => {
    world.setAttribute("transform", `translate(${camera.toScreen(0, 0)}) scale(${camera.scale})`)
    hatch.setAttribute("patternTransform", `rotate(45) scale(${1 / camera.scale})`)
    stage.classList.toggle("zoomed", camera.zoom > 1)
    drawLabels(labels, camera)
    drawScale(scale, camera)
    pencil.draw()
  })
  const pencil = new Pencil(model, camera, surface)
  steer(camera, surface, () => {})
  pencil.changed = () => {
    const closing = model.gesture === "area" && pencil.corners.length
    hint.textContent = closing ? "Click the first corner again to finish. Esc starts over."
      : model.hint + (camera.zoom > 1 ? ". Shift and drag moves the map." : "")
  }
  const zoom = html("div", {class: "zoom"}, ...[["Zoom in", "+", 1.6], ["Zoom out", "−", 1 / 1.6], ["Show the whole map", "Fit", 0]]
    .map(([label, text, factor]) => Object.assign(html("button", {"aria-label": label, title: label}, text),
      {onclick: () => camera.zoomBy(factor)})))
  surface.append(svg("defs", {}, hatch), world, labels, pencil.path, pencil.start)
  stage.append(scale, zoom, status)
  el.append(hint, stage, legend)

  const updates = {
    site() {
      if (!model.site.bounds) return
      for (const [name, node] of Object.entries(shapes)) node.setAttribute("d", model.site[name])
      camera.show(model.site)
    },
    ground() { showPicture(ground, model.ground) },
    water() { showPicture(water, model.water) },
    chosen() { chosen.setAttribute("d", model.chosen) },
    hint() { pencil.reset() },
    legend() { legend.innerHTML = model.legend },
    status() { status.textContent = model.status },
  }
  for (const [name, update] of Object.entries(updates)) {
    model.on(name, update)
    update()
  }
  const observer = new ResizeObserver(() => camera.resize())
  observer.observe(stage)
  model.on("remove", () => observer.disconnect())
}
