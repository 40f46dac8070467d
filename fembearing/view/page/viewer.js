// The report's 3D view. It draws with a depth buffer of its own, so it needs no WebGL and prints as it looks.
"use strict";
(() => {
  const scene = JSON.parse(document.getElementById("scene").textContent);
  const [canvas, choice, playing, slider, caption] =
    ["view", "state", "play", "scale", "caption"].map((id) => document.getElementById(id));
  const context = canvas.getContext("2d"), { width, height } = canvas;
  const image = context.createImageData(width, height), pixels = new Uint32Array(image.data.buffer);
  const depths = new Float32Array(width * height);
  const unpack = (text, Type) => new Type(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const mix = (a, s, b, t) => a.map((value, i) => s * value + t * b[i]);
  const ink = (r, g, b) => (255 << 24) | (b << 16) | (g << 8) | r;
  const items = scene.items.map((item) => ({
    ...item,
    points: unpack(item.points, Float32Array),
    moves: unpack(item.moves, Int16Array),
    triangles: unpack(item.triangles, Uint32Array),
    lines: unpack(item.lines, Uint32Array),
  }));
  let turn = 0.6, tilt = 0.45, zoom = 1, phase = 1;

  function camera() {
    const [east, north, up] = scene.frame;
    const towards = mix(east, Math.sin(turn), north, -Math.cos(turn));
    return [mix(east, Math.cos(turn), north, Math.sin(turn)),
            mix(up, Math.cos(tilt), towards, -Math.sin(tilt)), mix(towards, Math.cos(tilt), up, Math.sin(tilt))];
  }

  function project(point, axes) {
    const size = zoom * height * 1.05;
    return [width / 2 + size * dot(point, axes[0]), height / 2 - size * dot(point, axes[1]), size * dot(point, axes[2])];
  }

  // Each point's place on the screen, its depth, and its place on the colour scale.
  function posed(item, state, factor, axes) {
    const count = item.points.length / 3, out = new Float32Array(4 * count), point = [0, 0, 0];
    for (let i = 0; i < count; i++) {
      let square = 0;
      for (let k = 0; k < 3; k++) {
        const move = (item.moves[3 * (state * count + i) + k] || 0) / scene.steps;
        point[k] = item.points[3 * i + k] + factor * move;
        square += move * move;
      }
      out.set(project(point, axes), 4 * i);
      out[4 * i + 3] = Math.min(1, Math.sqrt(square) / (scene.states[state].top || 1)) * (scene.colours.length - 1);
    }
    return out;
  }

  function triangle(p, a, b, c, colour) {
    const ux = p[b] - p[a], uy = p[b + 1] - p[a + 1], uz = p[b + 2] - p[a + 2];
    const vx = p[c] - p[a], vy = p[c + 1] - p[a + 1], vz = p[c + 2] - p[a + 2], area = ux * vy - uy * vx;
    if (!area) return;
    const nx = uy * vz - uz * vy, ny = uz * vx - ux * vz;
    const light = 0.6 + 0.4 * Math.abs(-0.3 * nx - 0.5 * ny + 0.8 * area) / Math.hypot(nx, ny, area);
    const left = Math.max(0, Math.ceil(Math.min(p[a], p[b], p[c]))), right = Math.min(width - 1, Math.max(p[a], p[b], p[c]));
    const bottom = Math.min(height - 1, Math.max(p[a + 1], p[b + 1], p[c + 1]));
    for (let y = Math.max(0, Math.ceil(Math.min(p[a + 1], p[b + 1], p[c + 1]))); y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const s = ((x - p[a]) * vy - (y - p[a + 1]) * vx) / area, t = ((y - p[a + 1]) * ux - (x - p[a]) * uy) / area;
        const depth = p[a + 2] + s * uz + t * vz, at = y * width + x;
        if (s < -1e-4 || t < -1e-4 || s + t > 1.0001 || depth <= depths[at]) continue;
        const level = Math.round(p[a + 3] + s * (p[b + 3] - p[a + 3]) + t * (p[c + 3] - p[a + 3]));
        const [r, g, blue] = colour || scene.colours[level] || scene.colours[0];
        depths[at] = depth;
        pixels[at] = ink(r * light, g * light, blue * light);
      }
    }
  }

  // With no colour, the line only darkens the face that it lies on.
  function line(p, a, b, colour) {
    const steps = Math.min(4000, Math.ceil(Math.hypot(p[b] - p[a], p[b + 1] - p[a + 1]))) || 1, thick = colour ? 2 : 1;
    for (let i = 0; i < steps; i++) {
      const t = i / steps, x = Math.round(p[a] + t * (p[b] - p[a])), y = Math.round(p[a + 1] + t * (p[b + 1] - p[a + 1]));
      if (x < 0 || y < 0 || x >= width - 1 || y >= height - 1) continue;
      for (let k = 0; k < thick * thick; k++) {
        const at = (y + (k >> 1)) * width + x + (k & 1), old = pixels[at];
        if (p[a + 2] + t * (p[b + 2] - p[a + 2]) + 3 < depths[at]) continue;
        pixels[at] = colour ? ink(...colour) : ink((old & 255) * 0.8, (old >> 8 & 255) * 0.8, (old >> 16 & 255) * 0.8);
      }
    }
  }

  function arrow(from, to, colour, label) {
    const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
    context.strokeStyle = context.fillStyle = colour;
    context.beginPath();
    context.moveTo(from[0], from[1]);
    for (const side of [0.4, -0.4]) {
      context.lineTo(to[0], to[1]);
      context.lineTo(to[0] - 14 * Math.cos(angle + side), to[1] - 14 * Math.sin(angle + side));
    }
    context.stroke();
    if (label) context.fillText(label, from[0] + 8, from[1] - 8);
  }

  function overlay(index, factor, axes) {
    const state = scene.states[index];
    const place = (marker) => mix(marker.point, 1, marker.moves[index] || [0, 0, 0], factor);
    context.font = "22px system-ui, sans-serif";
    context.lineWidth = 3;
    for (const marker of scene.points) {
      const [x, y] = project(place(marker), axes);
      context.fillStyle = "#ffffffcc";
      context.fillRect(x + 8, y - 14, context.measureText(marker.label).width + 8, 28);
      context.fillStyle = "#1f2933";
      context.fillRect(x - 4, y - 4, 8, 8);
      context.fillText(marker.label, x + 12, y + 7);
    }
    for (const load of state.loads) {
      arrow(project(mix(place(load), 1, load.direction, -0.15), axes), project(place(load), axes), "#d61f26", load.label);
    }
    [0, 1, 2].forEach((k) => {
      const tip = [70 + 50 * axes[0][k], height - 70 - 50 * axes[1][k]];
      arrow([70, height - 70], tip, "#5c6975");
      context.fillText("xyz"[k], tip[0] + 6, tip[1] - 6);
    });
    if (!state.range) return;
    scene.colours.forEach((colour, i) => {
      context.fillStyle = `rgb(${colour})`;
      context.fillRect(width - 360 + i * 5, height - 44, 5, 18);
    });
    context.fillStyle = "#1f2933";
    context.fillText(state.range, width - 360, height - 54);
  }

  function draw() {
    const index = choice.selectedIndex, state = scene.states[index], gain = 2 ** slider.value;
    const factor = phase * gain * state.factor, axes = camera();
    pixels.fill(0xffffffff);
    depths.fill(-Infinity);
    const poses = items.map((item) => posed(item, index, factor, axes));
    items.forEach(({ triangles, colour, shaded }, i) => {
      const flat = shaded && state.range ? null : colour;
      for (let t = 0; t < triangles.length; t += 3) {
        triangle(poses[i], 4 * triangles[t], 4 * triangles[t + 1], 4 * triangles[t + 2], flat);
      }
    });
    items.forEach(({ lines, triangles, colour }, i) => {
      for (let t = 0; t < lines.length; t += 2) line(poses[i], 4 * lines[t], 4 * lines[t + 1], triangles.length ? null : colour);
    });
    context.putImageData(image, 0, 0);
    overlay(index, factor, axes);
    caption.textContent = state.caption + (state.times ? `, deformation × ${Number((gain * state.times).toPrecision(3))}` : "");
  }

  function animate(time) {
    phase = playing.checked ? Math.cos(time / 220) : 1;
    draw();
    if (playing.checked) requestAnimationFrame(animate);
  }

  scene.states.forEach((state) => choice.add(new Option(state.caption)));
  choice.onchange = () => {
    if (scene.states[choice.selectedIndex].mode && !playing.checked) playing.click();
    draw();
  };
  slider.oninput = draw;
  playing.onchange = () => requestAnimationFrame(animate);
  canvas.onpointermove = (event) => {
    if (!event.buttons) return;
    turn -= event.movementX / 150;
    tilt = Math.max(-1.57, Math.min(1.57, tilt + event.movementY / 150));
    if (!playing.checked) draw();
  };
  canvas.onwheel = (event) => {
    if (!event.shiftKey && !event.ctrlKey) return;
    event.preventDefault();
    zoom = Math.max(0.3, Math.min(20, zoom * ((event.deltaY || event.deltaX) < 0 ? 1.15 : 1 / 1.15)));
    draw();
  };
  draw();
})();
