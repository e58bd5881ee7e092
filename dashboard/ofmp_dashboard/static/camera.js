// What part of the map is in view. One scale serves both axes, so the aspect is always true.

const FINDABLE = 10  // pixels: anything smaller is zoomed to when it is chosen

class Camera {
  constructor(stage, changed) {
    Object.assign(this, {stage, changed, site: null, zoom: 1, u: 0, v: 0, width: 0, height: 0})
  }

  get ready() { return this.site != null && this.width > 0 && this.height > 0 }
  get fit() { return Math.min(this.width / this.site.width, this.height / this.site.height) }
  get scale() { return this.fit * this.zoom }

  toScreen(u, v) {
    return [(u - this.u) * this.scale + this.width / 2, (v - this.v) * this.scale + this.height / 2]
  }

  toMap(x, y) {
    return [(x - this.width / 2) / this.scale + this.u, (y - this.height / 2) / this.scale + this.v]
  }

  pointer(event) {
    const box = this.stage.getBoundingClientRect()
    return [event.clientX - box.left, event.clientY - box.top]
  }

  holds(u, v) { return u >= 0 && v >= 0 && u <= this.site.width && v <= this.site.height }
  sees(x, y) { return x >= 0 && y >= 0 && x <= this.width && y <= this.height }
  at(event) { return this.toMap(...this.pointer(event)) }
  within([u, v]) { return [clamp(u, 0, this.site.width), clamp(v, 0, this.site.height)] }

  show(site) {
    if (String(site.bounds) !== String(this.site?.bounds)) this.zoom = 1
    this.site = site
    this.resize()
  }

  resize() {
    this.width = this.stage.clientWidth
    this.height = this.stage.clientHeight
    this.pan(0, 0)
  }

  pan(dx, dy) {
    if (!this.ready) return
    const within = (centre, pixels, size) => {
      const half = Math.min(pixels / this.scale, size) / 2
      return clamp(centre, half, size - half)
    }
    this.u = within(this.u - dx / this.scale, this.width, this.site.width)
    this.v = within(this.v - dy / this.scale, this.height, this.site.height)
    this.changed()
  }

  // The point under (x, y) stays where it is.
  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    if (!this.ready) return
    const anchor = this.toMap(x, y)
    const closest = Math.max(48 / (this.site.cell * this.fit), 2)
    this.zoom = clamp(this.zoom * factor, 1, closest)
    const [nowX, nowY] = this.toScreen(...anchor)
    this.pan(x - nowX, y - nowY)
  }

  // Brings a box into view, moving no more than it must. With `fill`, the box fills the view.
  reveal([left, top, right, bottom], fill) {
    if (!this.ready) return
    const share = Math.max((right - left) / this.width, (bottom - top) / this.height) * this.scale
    const pixels = Math.max(right - left, bottom - top) * this.scale
    let factor = 1
    if (share > 1 || (fill && share)) factor = 0.8 / share
    else if (pixels && pixels < FINDABLE) factor = 1.5 * FINDABLE / pixels
    const corners = [this.toScreen(left, top), this.toScreen(right, bottom)]
    if (factor === 1 && corners.every((corner) => this.sees(...corner))) return
    this.zoomBy(factor)
    Object.assign(this, {u: (left + right) / 2, v: (top + bottom) / 2})
    this.pan(0, 0)
  }
}

// Drag, pinch and wheel. A press that does not move is a tap. One finger that is `drawing` does not pan.
function steer(camera, surface, tap, drawing = () => false) {
  const fingers = new Map()
  let travelled = 0
  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return
    surface.setPointerCapture(event.pointerId)
    travelled = fingers.size ? Infinity : 0
    fingers.set(event.pointerId, camera.pointer(event))
  })
  surface.addEventListener("pointermove", (event) => {
    const from = fingers.get(event.pointerId)
    if (!from) return
    const to = camera.pointer(event)
    const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1]
    fingers.set(event.pointerId, to)
    travelled += Math.hypot(to[0] - from[0], to[1] - from[1])
    if (other) {
      const gap = ([x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1)
      camera.zoomBy(gap(to) / gap(from), ...other)
    } else if (!drawing()) {
      camera.pan(to[0] - from[0], to[1] - from[1])
    }
  })
  surface.addEventListener("pointerup", (event) => {
    if (fingers.delete(event.pointerId) && travelled < 10 && camera.ready) tap(event)
  })
  surface.addEventListener("pointercancel", (event) => fingers.delete(event.pointerId))
  surface.addEventListener("wheel", (event) => {
    if (camera.zoom === 1 && event.deltaY >= 0) return  // nothing to undo: let the page scroll
    event.preventDefault()
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1)
    camera.zoomBy(Math.exp(-clamp(pixels, -200, 200) / 400), ...camera.pointer(event))
  }, {passive: false})
}
