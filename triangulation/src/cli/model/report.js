// Draws `scene` in parallel projection, with a depth buffer.
const canvas = document.getElementById("view");
let [yaw, pitch, zoom, pending] = [0.35, 0.3, 1, false];

function draw() {
  pending = false;
  const width = (canvas.width = Math.max(1, Math.round(canvas.clientWidth * devicePixelRatio)));
  const height = (canvas.height = Math.max(1, Math.round(canvas.clientHeight * devicePixelRatio)));
  const context = canvas.getContext("2d");
  const picture = context.createImageData(width, height);
  const nearest = new Float32Array(width * height).fill(Infinity);
  const scale = (zoom * height) / 3400;
  const [cosYaw, sinYaw, cosPitch, sinPitch] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];

  function plot(places, cssPixels, colourOf) {
    const size = Math.round(cssPixels * devicePixelRatio);
    for (let i = 0; 3 * i < places.length; i++) {
      const [x, y, z] = places.slice(3 * i, 3 * i + 3);
      const ahead = cosYaw * z - sinYaw * x;
      const left = Math.round(width / 2 + scale * (cosYaw * x + sinYaw * z));
      const top = Math.round(height / 2 + scale * (cosPitch * y - sinPitch * ahead));
      const depth = cosPitch * ahead + sinPitch * y;
      const colour = [...colourOf(i), 255];
      for (let row = Math.max(top, 0); row < Math.min(top + size, height); row++) {
        for (let column = Math.max(left, 0); column < Math.min(left + size, width); column++) {
          const pixel = row * width + column;
          if (depth < nearest[pixel]) {
            nearest[pixel] = depth;
            picture.data.set(colour, 4 * pixel);
          }
        }
      }
    }
  }
  plot(scene.points, scene.groups.length < 3000 ? 4 : 2, (i) => scene.colours[scene.groups[i]]);
  plot(scene.cameras, 7, () => [0, 0, 0]);
  context.putImageData(picture, 0, 0);
}

function change(right, down, factor) {
  [yaw, pitch, zoom] = [yaw - right, pitch + down, zoom * factor];
  if (!pending) requestAnimationFrame(draw);
  pending = true;
}

const keys = {
  ArrowLeft: [-0.1, 0, 1],
  ArrowRight: [0.1, 0, 1],
  ArrowUp: [0, -0.1, 1],
  ArrowDown: [0, 0.1, 1],
  "+": [0, 0, 1.2],
  "-": [0, 0, 1 / 1.2],
};
canvas.onkeydown = (event) => {
  if (!(event.key in keys)) return;
  event.preventDefault();
  change(...keys[event.key]);
};
canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
canvas.onpointermove = (event) => {
  if (event.buttons) change(event.movementX / 200, event.movementY / 200, 1);
};
canvas.onwheel = (event) => {
  event.preventDefault();
  change(0, 0, event.deltaY < 0 ? 1.1 : 1 / 1.1);
};
addEventListener("resize", draw);
draw();
