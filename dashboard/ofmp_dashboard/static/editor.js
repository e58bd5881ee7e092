// The measures, and the handles by which a visitor moves, turns and deletes their own.
// Changes show at once; the server's answer then replaces them.

const TURN_ICON = "M6.5 -2.5A7 7 0 1 0 6.4 3M7.5 -8v6h-6"
const DELETE_ICON = "M-5 -5l10 10m0 -10l-10 10"

class Editor {
  constructor(model, camera, surface) {
    Object.assign(this, {model, camera, surface, measures: [], selected: -1, dragging: false})
    this.shapes = svg("g", {class: "measures"})
    this.ghost = svg("path", {class: "ghost"})
    this.stem = svg("path", {class: "stem"})
    this.turner = this.handle("turn", "Drag to turn", TURN_ICON)
    this.deleter = this.handle("delete", "Delete", DELETE_ICON)
    this.handles = svg("g", {}, this.stem, this.turner, this.deleter)
    this.turner.addEventListener("pointerdown", (event) => this.drag(event, (measure, [u, v]) => {
      measure.angle = Math.atan2(v - measure.v, u - measure.u) * 180 / Math.PI
    }))
    // Not "click": a touch screen withholds that for a moment after a quick drag.
    let pressed = null
    this.deleter.addEventListener("pointerdown", (event) => {
      event.stopPropagation()
      pressed = event.pointerId
    })
    this.deleter.addEventListener("pointerup", (event) => {
      if (pressed === event.pointerId && this.current) this.remove()
      pressed = null
    })
    surface.addEventListener("keydown", (event) => this.press(event))
  }

  get active() { return this.model.tool.name != null }
  get current() { return this.active ? this.measures[this.selected] : undefined }

  handle(name, label, icon) {
    return svg("g", {class: `handle ${name}`, role: "button", "aria-label": label},
      svg("title", {}, label), svg("circle", {class: "reach", r: 22}), svg("circle", {r: 15}),
      svg("path", {d: icon}))
  }

  receive() {
    this.missed = this.dragging
    if (this.dragging) return
    const before = this.current
    this.measures = this.model.measures.map((measure) => ({...measure}))
    // A wall is the same when turned by 180°, but its handle should stay on the same end.
    if (before && this.current) {
      this.current.angle += 180 * Math.round((before.angle - this.current.angle) / 180)
    }
    this.draw()
  }

  draw() {
    this.surface.classList.toggle("editing", this.active)
    this.shapes.replaceChildren(...this.measures.map((measure, index) => {
      const classes = `measure ${measure.solid ? "solid" : "soft"} ${measure.allowed ? "" : "refused"}`
      measure.body = svg("g", {},
        ...["touch", "casing", "outline"].map((name) => svg("path", {class: name, d: measure.outline})))
      measure.body.addEventListener("pointerdown", (event) => this.grab(event, index))
      measure.node = svg("g", {class: classes, "aria-label": `${measure.name} ${index + 1}`},
        measure.body, svg("path", {class: "cells", d: measure.cells}))
      return measure.node
    }))
    this.arrange()
  }

  arrange() {
    for (const {body, u, v, angle} of this.measures) {
      body.setAttribute("transform", `translate(${u} ${v}) rotate(${angle})`)
    }
    const measure = this.current
    this.handles.style.display = measure && this.camera.ready ? "" : "none"
    if (!measure || !this.camera.ready) return
    const {width, height, scale} = this.camera
    const [x, y] = this.camera.toScreen(measure.u, measure.v)
    const turn = measure.angle * Math.PI / 180
    const arm = Math.max(measure.reach * scale, 14) + 26
    const end = (side) => [
      clamp(x + side * arm * Math.cos(turn), 16, width - 16),
      clamp(y + side * arm * Math.sin(turn), 16, height - 16),
    ]
    this.turner.style.display = this.stem.style.display = measure.turns ? "" : "none"
    this.turner.setAttribute("transform", `translate(${end(1)})`)
    this.deleter.setAttribute("transform", `translate(${end(-1)})`)
    this.stem.setAttribute("d", `M${x} ${y}L${end(1)}`)
  }

  preview(point) {
    const shown = this.active && point != null && this.camera.holds(...point)
    assign(this.ghost, shown
      ? {d: this.model.tool.outline, transform: `translate(${point}) rotate(90)`} : {d: ""})
  }

  place([u, v]) {
    if (!this.camera.holds(u, v)) {
      this.selected = -1
    } else {
      this.selected = this.measures.push({...this.model.tool, u, v, angle: 90, cells: "", allowed: true}) - 1
      this.model.send_msg({type: "place", u, v})
    }
    this.preview(null)
    this.draw()
  }

  grab(event, index) {
    if (!this.active) return
    this.selected = index
    const {u, v} = this.current
    const [fromU, fromV] = this.camera.toMap(...this.camera.pointer(event))
    this.drag(event, (measure, [toU, toV]) => this.shift(measure, u + toU - fromU, v + toV - fromV))
  }

  shift(measure, u, v) {
    measure.u = clamp(u, 0, this.camera.site.width)
    measure.v = clamp(v, 0, this.camera.site.height)
  }

  drag(event, change) {
    event.stopPropagation()
    if (this.dragging || event.button !== 0) return
    const [target, measure, listening] = [event.currentTarget, this.current, new AbortController()]
    let moved = false
    this.dragging = true
    target.setPointerCapture(event.pointerId)
    target.addEventListener("pointermove", (move) => {
      moved = true
      measure.node.classList.add("moving")
      change(measure, this.camera.toMap(...this.camera.pointer(move)))
      this.arrange()
    }, {signal: listening.signal})
    for (const ending of ["pointerup", "pointercancel"]) {
      target.addEventListener(ending, () => {
        listening.abort()
        this.dragging = false
        if (moved) this.commit()
        else if (this.missed) this.receive()
      }, {signal: listening.signal})
    }
    this.arrange()
  }

  commit() {
    const {u, v, angle} = this.current
    this.model.send_msg({type: "move", index: this.selected, u, v, angle})
  }

  remove() {
    this.model.send_msg({type: "remove", index: this.selected})
    this.measures.splice(this.selected, 1)
    this.selected = -1
    this.draw()
  }

  press(event) {
    const measure = this.current
    if (!measure || event.ctrlKey || event.metaKey) return
    const step = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key]
    const turn = {r: 15, R: -15}[event.key]
    if (step || turn) {
      const [du, dv] = (step ?? [0, 0]).map((cells) => cells * this.camera.site.cell)
      this.shift(measure, measure.u + du, measure.v + dv)
      measure.angle += turn ?? 0
      this.commit()
    } else if (event.key === "Delete" || event.key === "Backspace") {
      this.remove()
    } else if (event.key === "Escape") {
      this.selected = -1
    } else {
      return
    }
    event.preventDefault()
    event.stopPropagation()
    this.arrange()
  }
}
