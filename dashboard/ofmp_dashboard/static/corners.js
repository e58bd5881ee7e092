// The handles of a chosen levee: one on each corner, and one that makes a new corner in each stretch.

const SHORTEST_SPLIT = 44  // pixels: a shorter stretch offers no new corner
const DOUBLE_TAP = 450  // ms
const CORNER_REACH = 13  // pixels

const isRing = (points) => String(points[0]) === String(points.at(-1))

// Puts the pointer's place among a levee's corners, instead of `gone` of them.
function cornerMover({camera}, points, at, gone) {
  return (measure, point) => {
    const moved = (isRing(points) ? points.slice(0, -1) : points).toSpliced(at, gone, camera.within(point))
    measure.points = isRing(points) ? [...moved, moved[0]] : moved
  }
}

function cornerHandles(editor, points) {
  const {camera} = editor
  const ring = isRing(points)
  const handle = (name, label, point, press) => {
    const node = svg("g", {class: `handle ${name}`, role: "button", "aria-label": label, transform: `translate(${camera.toScreen(...point)})`},
      svg("title", {}, label), svg("circle", {class: "reach", r: CORNER_REACH}), svg("circle", {r: name === "corner" ? 6.5 : 4.5}))
    node.addEventListener("pointerdown", press)
    return node
  }
  const closed = (corners) => ring ? [...corners, corners[0]] : corners
  const corners = ring ? points.slice(0, -1) : points
  const splice = (at, gone) => cornerMover(editor, points, at, gone)
  const drop = (at) => () => {
    const again = editor.tapped?.at === at && performance.now() - editor.tapped.time < DOUBLE_TAP
    editor.tapped = again ? null : {at, time: performance.now()}
    if (!again || corners.length <= (ring ? 3 : 2)) return
    editor.current.points = closed(corners.toSpliced(at, 1))
    editor.commit()
  }
  const middles = points.slice(1).flatMap(([u, v], k) => {
    const [u0, v0] = points[k]
    return Math.hypot(u - u0, v - v0) * camera.scale < SHORTEST_SPLIT ? []
      : handle("middle", "Drag to add a corner", [(u + u0) / 2, (v + v0) / 2], (event) => editor.drag(event, splice(k + 1, 0)))
  })
  return [...middles, ...corners.map((point, k) =>
    handle("corner", "Drag this corner, or double-click to remove it", point, (event) => editor.drag(event, splice(k, 1), drop(k))))]
}
