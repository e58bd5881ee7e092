// Names and the scale bar, which keep their size at any zoom.

function drawLabels(layer, camera) {
  const size = parseFloat(getComputedStyle(layer).fontSize)
  const taken = []
  const overlaps = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
  const boxes = camera.site.labels.map(({box}) =>
    [...camera.toScreen(box[0], box[1]), ...camera.toScreen(box[2], box[3])])
  layer.replaceChildren()
  camera.site.labels.forEach(({kind, text}, index) => {
    let [left, top, right, bottom] = boxes[index]
    if (!overlaps([left - 1, top - 1, right + 1, bottom + 1], [0, 0, camera.width, camera.height])) return
    const [x, y] = [(left + right) / 2, (top + bottom) / 2]
    if (kind === "inflow") {
      layer.append(svg("path", {class: "inflow", d: `M${x} ${y}l-8 -15h16Z`}))
      top -= 15
    }
    // Above, below, right or left: the first place that is free. Otherwise hovering names it.
    const [w, h] = [text.length * size * 0.29 + 3, size * 0.65]
    const inside = clamp(x, w, camera.width - w)
    const [above, below] = [[inside, top - h - 1], [inside, bottom + h + 1]]
    const sides = [[right + w + 2, y], [left - w - 2, y]]
    const places = {pond: [[inside, y]], inflow: [above, [x - w - 10, y - 8], ...sides]}[kind]
    const free = (places ?? [above, below, ...sides])
      .map(([cx, cy]) => [cx - w, cy - h, cx + w, cy + h])
      .filter((box) => box[0] >= 0 && box[1] >= 0 && box[2] <= camera.width && box[3] <= camera.height)
      .filter((box) => !taken.some((other) => overlaps(box, other)))
    const place = free.find((box) => !boxes.some((other, k) => k !== index && overlaps(box, other))) ?? free[0]
    if (!place) return
    taken.push(place)
    layer.append(svg("text", {class: kind, x: place[0] + w, y: place[1] + h}, text))
  })
}

function drawScale(bar, camera) {
  const pixels = camera.scale * camera.site.metre
  const unit = 10 ** Math.floor(Math.log10(130 / pixels))
  const metres = unit * [5, 2, 1].find((step) => step * unit * pixels <= 130.001)
  const [left, bottom] = camera.toScreen(0, camera.site.height)
  bar.textContent = metres >= 1000 ? `${metres / 1000} km` : `${+metres.toPrecision(2)} m`
  bar.style.width = `${metres * pixels}px`
  bar.style.left = `${Math.max(left, 0) + 10}px`
  bar.style.bottom = `${Math.max(camera.height - bottom, 0) + 10}px`
}
