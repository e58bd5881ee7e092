// The assets, painted by their fate. They are on a canvas: thousands of SVG shapes would stutter.

const MOST_NAMED = 12  // with more than this in view, hovering names them
const MOST_LIVE = 1500  // with more, a moving map carries the last picture along
const BATCH = 48  // shapes to a path: long paths are slow to fill
const MARKED = 11  // pixels from which a building holds its mark
const ROOMY = 30  // pixels from which the water shows through it
const SEAL_WIDTHS = [1.1, 2.2, 3]  // of the line round a protected speck, marked and roomy building

// In the order of painting, by the letters of map/buildings.py. Each differs in more than colour.
const LOOKS = {
  n: {colour: "--never-wet", edge: "#6b6258", thin: true, fill: 0.8},
  a: {colour: "--building", fill: 0.4},
  s: {colour: "--saved", hollow: true, mark: "M-3.4 .2l2.3 2.6l4.5 -5.4"},
  w: {colour: "--still-wet", edge: "#6b4300", fill: 1, mark: "M-4 .6q2 -3.6 4 -.6t4 -.6"},
  x: {colour: "--worse-off", fill: 0.95, flag: "M0 -6l5.5 9.5h-11Z"},
}

function unpack(text, Kind) {
  const letters = atob(text)
  const bytes = new Uint8Array(letters.length)
  for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k)
  return new Kind(bytes.buffer)
}

class Buildings {
  constructor(camera) {
    Object.assign(this, {camera, count: 0, fates: "", sealed: new Set(), seen: [], painted: null, timer: null})
    this.canvas = html("canvas", {class: "buildings"})
  }

  load({count = 0, points = "", rings = "", firsts = "", boxes = "", names = "[]"}) {
    Object.assign(this, {
      count, seen: [], names: JSON.parse(names),
      points: unpack(points, Float32Array), boxes: unpack(boxes, Float32Array),
      rings: unpack(rings, Uint32Array), firsts: unpack(firsts, Uint32Array),
    })
    this.canvas.dataset.count = count
  }

  get labels() {
    return this.seen.length > MOST_NAMED ? []
      : this.seen.map((k) => ({kind: "asset", text: this.names[k], box: this.boxes.subarray(4 * k, 4 * k + 4)}))
  }

  // What the editor needs to number a protected building, and to offer its deletion.
  asMeasure(building) {
    const [left, top, right, bottom] = this.boxes.subarray(4 * building, 4 * building + 4)
    const reach = Math.max(right - left, bottom - top) / 2
    return {look: "house", building, u: (left + right) / 2, v: (top + bottom) / 2, angle: 0, reach}
  }

  protect(buildings) {
    if (!buildings.length && !this.sealed.size) return
    this.sealed = new Set(buildings)
    this.canvas.dataset.protected = buildings.length
    this.paintSoon()
  }

  // A new design changes both the fates and what is protected, and one painting does for both.
  paintSoon() {
    this.frame ??= requestAnimationFrame(() => { this.frame = null; this.paint() })
  }

  follow() {
    const {camera, painted} = this
    if (!painted || this.seen.length <= MOST_LIVE) return this.paint()
    const [x, y] = camera.toScreen(...painted.corner)
    this.canvas.style.transform = `translate(${x}px, ${y}px) scale(${camera.scale / painted.scale})`
    clearTimeout(this.timer)
    this.timer = setTimeout(() => { this.paint(); this.settled?.() }, 110)
  }

  paint() {
    const {camera, canvas, boxes} = this
    clearTimeout(this.timer)
    if (!camera.ready) return
    const [left, top, right, bottom] = [...camera.toMap(0, 0), ...camera.toMap(camera.width, camera.height)]
    this.painted = {corner: [left, top], scale: camera.scale}
    Object.assign(canvas, {width: camera.width * devicePixelRatio, height: camera.height * devicePixelRatio})
    Object.assign(canvas.style, {width: `${camera.width}px`, height: `${camera.height}px`, transform: ""})
    const groups = Object.fromEntries(Object.keys(LOOKS).map((fate) => [fate, [[], [], []]]))
    const fates = this.fates.length === this.count ? this.fates : ""
    this.seen = []
    for (let k = 0; k < this.count; k++) {
      const j = 4 * k
      if (boxes[j] > right || boxes[j + 2] < left || boxes[j + 1] > bottom || boxes[j + 3] < top) continue
      const pixels = Math.min(boxes[j + 2] - boxes[j], boxes[j + 3] - boxes[j + 1]) * camera.scale
      groups[fates[k] ?? "a"][(pixels >= MARKED) + (pixels >= ROOMY)].push(k)
      this.seen.push(k)
    }
    const [pen, style] = [canvas.getContext("2d"), getComputedStyle(canvas)]
    pen.scale(devicePixelRatio, devicePixelRatio)
    pen.lineJoin = pen.lineCap = "round"
    for (const [fate, look] of Object.entries(LOOKS)) {
      const colour = style.getPropertyValue(look.colour)
      groups[fate].forEach((members, size) => {
        this.paintShapes(pen, members, look, colour, size)
        if (look.flag || (look.mark && size)) this.paintMarks(pen, members, look, colour, size)
      })
    }
    pen.strokeStyle = style.getPropertyValue("--measure-edge")
    SEAL_WIDTHS.forEach((width, size) => {
      pen.lineWidth = width
      const members = Object.values(groups).flatMap((sizes) => sizes[size]).filter((k) => this.sealed.has(k))
      this.trace(pen, members, () => pen.stroke())
    })
  }

  trace(pen, members, finish) {
    const {points, rings, firsts, painted: {corner: [left, top], scale}} = this
    for (let start = 0; start < members.length; start += BATCH) {
      pen.beginPath()
      for (const k of members.slice(start, start + BATCH)) {
        for (let ring = firsts[k]; ring < firsts[k + 1]; ring++) {
          for (let p = rings[ring]; p < rings[ring + 1]; p++) {
            const [x, y] = [(points[2 * p] - left) * scale, (points[2 * p + 1] - top) * scale]
            if (p === rings[ring]) pen.moveTo(x, y)
            else pen.lineTo(x, y)
          }
        }
      }
      finish()
    }
  }

  // `size` is 0 for specks, 1 for buildings that hold a mark and 2 for roomy ones.
  paintShapes(pen, members, look, colour, size) {
    const outlined = size > 0 || look.hollow || this.seen.length <= MOST_LIVE
    const fill = look.hollow && size < 2 ? "#e9fbf4" : colour
    pen.strokeStyle = look.edge ?? colour
    pen.lineWidth = look.thin ? [0.5, 0.8, 1.3][size] : [look.edge ? 0.6 : 1.1, 1.4, 2][size]
    this.trace(pen, members, () => {
      // Over white, or amber on blue would be mud.
      for (const [tint, opacity] of size === 2 ? [["#fff", 0.55], [fill, look.hollow ? 0.15 : 0.5]] : [[fill, 1]]) {
        Object.assign(pen, {fillStyle: tint, globalAlpha: opacity * (look.fill ?? 0.95)})
        pen.fill()
      }
      pen.globalAlpha = 1
      if (outlined) pen.stroke()
    })
  }

  paintMarks(pen, members, look, colour, size) {
    const shape = new Path2D(look.flag ?? look.mark)
    const zoom = devicePixelRatio * [members.length > MOST_LIVE / 10 ? 0.5 : 0.8, 0.9, 1.6][size]
    const onDark = size === 1 && !look.hollow
    pen.save()
    pen.lineWidth = look.flag ? 1.2 : 1.7
    pen.fillStyle = onDark ? "#fff" : colour
    pen.strokeStyle = look.flag && !onDark ? "#fff" : look.edge ?? colour
    for (const k of members) {
      const [left, top, right, bottom] = this.boxes.subarray(4 * k, 4 * k + 4)
      const [x, y] = this.camera.toScreen((left + right) / 2, (top + bottom) / 2)
      pen.setTransform(zoom, 0, 0, zoom, x * devicePixelRatio, y * devicePixelRatio)
      if (look.flag) pen.fill(shape)
      pen.stroke(shape)
    }
    pen.restore()
  }
}
