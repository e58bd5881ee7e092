// Small helpers for building the map's elements. Text is only ever set as text.

function assign(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value)
  return node
}

function svg(tag, attributes = {}, ...children) {
  const node = assign(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes)
  node.append(...children)
  return node
}

function html(tag, attributes = {}, ...children) {
  const node = assign(document.createElement(tag), attributes)
  node.append(...children)
  return node
}

function showPicture(image, {url, box}) {
  image.style.display = url ? "" : "none"
  if (url) assign(image, {href: url, x: box[0], y: box[1], width: box[2], height: box[3]})
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
const overlaps = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]

function onPress(node, act) {
  node.addEventListener("click", act)
  return node
}
